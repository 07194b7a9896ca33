"""Measures what `retex why` adds to a run of the `packages` workload. The commands take turns, round after round."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from engines import Command, Job, retex
from workloads import Edge, package_graph, triple_line, write_graph

HERE = Path(__file__).resolve().parent
SEARCHED_STARTS = 500


def distances_from(start: str, successors: dict[str, list[str]]) -> dict[str, int]:
    distances = {start: 0}
    order = [start]
    for node in order:
        for successor in successors.get(node, ()):
            if successor not in distances:
                distances[successor] = distances[node] + 1
                order.append(successor)
    return distances


def hard_questions(edges: list[Edge]) -> dict[bool, str]:
    """Of the packages with the most dependencies: the farthest need, which holds, and a need that does not."""
    successors: dict[str, list[str]] = defaultdict(list)
    for a, b in edges:
        successors[a].append(b)
    starts = sorted(successors, key=lambda name: -len(successors[name]))[:SEARCHED_STARTS]
    reach = {start: distances_from(start, successors) for start in starts}
    _, start, far = max((steps, start, end) for start in starts for end, steps in reach[start].items())
    widest = max(starts, key=lambda name: len(reach[name]))
    unneeded = next(b for _, b in edges if b not in reach[widest])
    return {True: triple_line((start, "needs", far)).strip(), False: triple_line((widest, "needs", unneeded)).strip()}


def timed(command: Command) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return time.perf_counter() - start, output


def checked_commands(job: Job, edges: list[Edge]) -> dict[str, Command]:
    """Runs each once, which also warms the caches."""
    size = write_graph(job.data, edges)
    commands = {"run": retex(job)}
    if int(timed(commands["run"])[1]) != size:
        raise SystemExit(f"the run does not give {size} facts")
    for holds, fact in hard_questions(edges).items():
        command: Command = [job.retex, "why", fact, job.programs / "program.rules", job.data / "data.nt"]
        explanation = json.loads(timed([*command, "--format=json"])[1])
        if explanation["holds"] != holds:
            raise SystemExit(f"the answer for {fact} is wrong")
        print(f"{fact} has {len(explanation['nodes'])} nodes", file=sys.stderr)
        commands["why, holds" if holds else "why, missing"] = command
    return commands


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench/run why", description=__doc__)
    parser.add_argument("--retex", type=Path, default=HERE.parents[1] / "build/bin/retex", help="the program to time")
    parser.add_argument("--runs", type=int, default=15, help="rounds; default: 15")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be positive")
    seconds: dict[str, list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix="retex-bench-") as data:
        job = Job(HERE / "closure", Path(data), args.retex.resolve(), threads=1)
        turns = list(checked_commands(job, package_graph(1)).items())
        for _ in range(args.runs):
            for name, command in turns:
                seconds[name].append(timed(command)[0])
            turns.append(turns.pop(0))
    for name, times in seconds.items():
        added = statistics.median(own / plain - 1 for own, plain in zip(times, seconds["run"]))
        row = f"{name:13} median {statistics.median(times):.3f} s, from {min(times):.3f} to {max(times):.3f} s"
        print(row if name == "run" else f"{row}; {added:+.1%} on the run of its round (median)")


if __name__ == "__main__":
    main()
