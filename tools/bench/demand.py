"""Measures answers on demand, beside SWI-Prolog's incremental tabling. A wrong answer fails the run."""

import argparse
import random
import statistics
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from engines import Command, Unavailable, installed
from workloads import package_graph

HERE = Path(__file__).resolve().parent
PROGRAMS = HERE / "demand"
FORMS = ("left", "right")
COLD_QUESTIONS = 21
Graph = dict[int, set[int]]
Figures = dict[str, float]


@dataclass(frozen=True)
class Bench:
    driver: Path
    folder: Path
    scale: float
    questions: int
    peer_limit: float

    def write(self, name: str, lines: Iterable[str]) -> Path:
        """Both engines read such a file."""
        path = self.folder / name
        path.write_text("".join(f"{line}.\n" for line in lines))
        return path

    def write_edges(self, graph: Graph) -> Path:
        return self.write("edges.facts", (f"edge({a}, {b})" for a in graph for b in sorted(graph[a])))

    def retex(self, form: str, facts: Path, script: Path, expected: list[int]) -> Figures:
        figures = checked_run([self.driver, PROGRAMS / f"{form}.rules", facts, script], expected)
        if figures["answered"] != len(expected):
            raise SystemExit("Retex left questions unanswered")
        return figures

    def prolog(self, form: str, facts: Path, script: Path, expected: list[int]) -> Figures:
        return checked_run([installed("swipl"), "-O", "--stack-limit=8g", "--table-space=8g", PROGRAMS / "driver.pl",
                            "--", PROGRAMS / f"{form}.pl", facts, script, f"{self.peer_limit:f}"], expected)


def checked_run(command: Command, expected: list[int]) -> Figures:
    """The figures that a driver prints. It may stop early, so `answered` says how far it came."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    name = Path(command[0]).name
    if done.returncode != 0:
        raise Unavailable(f"{name} failed with status {done.returncode}: {done.stderr.strip()[:500]}")
    rows = [line.split() for line in done.stdout.splitlines()]
    counts = [int(value) for key, value in rows if key == "answers"]
    for number, (count, right) in enumerate(zip(counts, expected), 1):
        if count != right:
            raise SystemExit(f"{name} gives {count} answers to question {number}, not {right}")
    return {key: float(value) for key, value in rows} | {"answered": len(counts)}


@cache
def numbered_edges(scale: float) -> list[tuple[int, int]]:
    edges = package_graph(scale)
    numbers = {name: number for number, name in enumerate(sorted({name for edge in edges for name in edge}))}
    return [(numbers[a], numbers[b]) for a, b in edges]


def packages(scale: float) -> Graph:
    """Only packages that depend on something are keys."""
    graph: Graph = defaultdict(set)
    for a, b in numbered_edges(scale):
        graph[a].add(b)
    return dict(graph)


def needs(graph: Graph, package: int) -> set[int]:
    found: set[int] = set()
    queue = [package]
    for node in queue:
        fresh = graph.get(node, set()) - found
        found |= fresh
        queue += fresh
    return found


def questions_and_changes(graph: Graph, count: int) -> tuple[list[str], list[int]]:
    """The script and its answers. Between questions, in turns, an edge goes or comes back.

    An edge that goes is one that the last answer rests on, so the change reaches what the engines have stored.
    """
    rng, graph = random.Random(7), {a: set(bs) for a, bs in graph.items()}
    script: list[str] = []
    expected: list[int] = []
    deleted: list[tuple[int, int]] = []
    for number, package in enumerate(rng.sample(sorted(graph), min(count, len(graph)))):
        found = needs(graph, package)
        script.append(f"ask({package})")
        expected.append(len(found))
        used = sorted((a, b) for a in found | {package} for b in graph.get(a, ()))
        if deleted and (number % 2 or not used):
            a, b = deleted.pop()
            graph[a].add(b)
            script.append(f"restore({a}, {b})")
        elif used:
            a, b = rng.choice(used)
            graph[a].remove(b)
            deleted.append((a, b))
            script.append(f"delete({a}, {b})")
    return script, expected


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def churn(bench: Bench) -> None:
    graph = packages(bench.scale)
    steps, expected = questions_and_changes(graph, bench.questions)
    facts, script = bench.write_edges(graph), bench.write("script", steps)
    print(f"churn: {len(expected):,} questions with {sum(expected):,} answers")
    for form in FORMS:
        ours = bench.retex(form, facts, script, expected)
        print(f"  {form:5} retex {ours['seconds']:9.3f} s, after a load of {ours['load_seconds']:.3f} s")
        try:
            peer = bench.prolog(form, facts, script, expected)
        except Unavailable as reason:
            print(f"  {form:5} swipl has no result: {reason}")
            continue
        ratio, stopped = peer["seconds"] / ours["seconds"], peer["answered"] < len(expected)
        print(f"  {form:5} swipl {peer['seconds']:9.3f} s, after a load of {peer['load_seconds']:.3f} s"
              + (f"; stopped after {peer['answered']:,.0f} questions" if stopped else ""))
        result = "not shown" if stopped and ratio < 5 else verdict(ratio >= 5)
        print(f"  {form:5} Retex is {'over ' if stopped else ''}{ratio:.1f} times as fast; target 5: {result}")


def cold(bench: Bench) -> None:
    """Each question has a fresh engine. The last is about the package that needs the most."""
    graph = packages(bench.scale)
    sizes = {package: len(needs(graph, package)) for package in graph}
    closure, edges = sum(sizes.values()), sum(map(len, graph.values()))
    asked = random.Random(8).sample(sorted(graph), min(COLD_QUESTIONS, len(graph)))
    asked.append(max(sizes, key=lambda package: sizes[package]))
    facts = bench.write_edges(graph)
    print(f"cold: one question, against a closure of {closure:,} facts")
    for form in FORMS:
        runs = [bench.retex(form, facts, bench.write("script", [f"ask({package})"]), [sizes[package]])
                for package in asked]
        median = {key: statistics.median_low(run[key] for run in runs[:-1]) for key in runs[0]}
        for label, run in ((f"median of {len(runs) - 1}", median), ("widest package", runs[-1])):
            derived = run["facts"] - edges
            print(f"  {form:5} {label:14} {run['answers']:6,.0f} answers in {run['seconds'] * 1000:.2f} ms, "
                  f"{run['steps']:,.0f} steps, {derived:,.0f} facts derived: {derived / closure:.4%}; "
                  f"target under 1%: {verdict(derived < closure / 100)}")


def chain(bench: Bench) -> None:
    depth = max(1, int(1_000_000 * bench.scale))
    edges = [f"edge({link}, {link + 1})" for link in range(depth)]
    script = bench.write("script", ["ask(0)"])
    print(f"chain: {depth:,} deep")
    for label, form, answers in (("left", "left", depth), ("right", "chain", 1)):
        facts = [*edges, f"last({depth})"] if form == "chain" else edges
        run = bench.retex(form, bench.write("chain.facts", facts), script, [answers])
        print(f"  {label:5} {answers:9,} answers in {run['seconds']:.3f} s, after a load of "
              f"{run['load_seconds']:.3f} s; peak memory {run['peak_kilobytes'] / 1024:,.0f} MiB")


PARTS: dict[str, Callable[[Bench], None]] = {"churn": churn, "cold": cold, "chain": chain}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench/run demand", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--driver", type=Path, default=HERE.parents[1] / "build/bench/demand-driver",
                        help="the program to time")
    parser.add_argument("--scale", type=float, default=1, help="the share of the edges and of the chain; default: 1")
    parser.add_argument("--questions", type=int, default=1000, help="for churn; default: 1000")
    parser.add_argument("--peer-limit", type=float, default=120, metavar="SECONDS",
                        help="stop SWI-Prolog's questions after so long; default: 120")
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        parser.error(f"unknown part '{unknown[0]}'")
    if args.scale < 0.001 or args.questions < 1 or args.peer_limit <= 0:
        parser.error("--scale must be at least 0.001, and --questions and --peer-limit positive")
    with tempfile.TemporaryDirectory(prefix="retex-bench-") as folder:
        try:
            installed(args.driver)
            for part in args.parts or PARTS:
                PARTS[part](Bench(args.driver.resolve(), Path(folder), args.scale, args.questions, args.peer_limit))
        except Unavailable as reason:
            raise SystemExit(str(reason)) from reason


if __name__ == "__main__":
    main()
