"""Runs Retex and its peers on the same work, checks every answer, and prints time and memory side by side."""

import argparse
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from engines import ENGINES, Command, Job, Unavailable
from workloads import WORKLOADS

HERE = Path(__file__).resolve().parent
SMALLEST_SCALE, LARGEST_SCALE = 0.005, 25


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float
    answer: int | None  # None after a failure or a time-out.


def answer_in(output: str, job: Job) -> int | None:
    numbers = [int(number) for number in re.findall(r"(\d+)[^\d\n]*$", output, re.M)]
    if not numbers:
        return None
    return sum(numbers) if job.is_linear else numbers[-1]


def measure(command: Command, job: Job, limit: float) -> Run:
    """Times the whole process, loading included."""
    with tempfile.TemporaryFile("w+") as output, tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        # A child's peak memory starts at its parent's, so a small process has to stand in between.
        process = subprocess.Popen(["/usr/bin/time", "-f%M", "-o", peak.name, *command], stdout=output,
                                   stdin=subprocess.DEVNULL, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            status = process.wait()
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        output.seek(0)
        answer, kib = answer_in(output.read(), job), re.findall(r"\d+", peak.read())
    return Run(seconds, int(kib[-1]) / 1024 if kib else 0, answer if status == 0 else None)


def fastest(command: Command, job: Job, right: int, args: argparse.Namespace) -> Run:
    """The fastest run, or the first that goes wrong."""
    runs = []
    for _ in range(args.runs):
        runs.append(measure(command, job, args.limit))
        if runs[-1].answer != right:
            return runs[-1]
    return min(runs, key=lambda run: run.seconds)


def verdict(run: Run, right: int, limit: float) -> str:
    if run.answer is None:
        return "timed out" if run.seconds >= limit else "FAILED"
    return f"answer {right}" if run.answer == right else f"WRONG: {run.answer}, not {right}"


def compare(name: str, data: Path, args: argparse.Namespace) -> bool:
    """Prints a row for each engine. False if Retex was to run and did not give the right answer."""
    workload = WORKLOADS[name]
    right = workload.write(data, args.scale)
    job = Job(HERE / workload.programs, data, args.retex.resolve(), args.threads)
    retex_seconds = None
    for engine, command_for in ENGINES.items():
        if engine not in args.engines:
            continue
        try:
            command = command_for(job)
        except Unavailable as cause:
            print(f"{name}: skipping {engine}: {cause}", file=sys.stderr)
            continue
        if command is None:
            continue
        run = fastest(command, job, right, args)
        ok = run.answer == right
        if args.json:
            row = json.dumps({"workload": name, "engine": engine, "seconds": run.seconds, "mib": run.mib, "ok": ok})
        else:
            row = f"{name:15} {engine:17} {run.seconds:8.2f} s {run.mib:7.0f} MiB  {verdict(run, right, args.limit)}"
            if ok and retex_seconds:
                row += f"  {run.seconds / retex_seconds:.1f} times Retex's time"
        print(row, flush=True)
        if engine == "retex" and ok:
            retex_seconds = run.seconds
    return retex_seconds is not None or "retex" not in args.engines


def workload_parser(prog: str, description: str | None, usual: str) -> argparse.ArgumentParser:
    """With the arguments that `parse_workloads` checks."""
    parser = argparse.ArgumentParser(prog=prog, description=description)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=f"{', '.join(WORKLOADS)}; default: {usual}")
    parser.add_argument("--retex", type=Path, default=HERE.parents[1] / "build/bin/retex", help="the program to time")
    parser.add_argument("--scale", type=float, default=1, help="of the inputs; default: 1")
    return parser


def require_known(parser: argparse.ArgumentParser, kind: str, names: list[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            parser.error(f"unknown {kind} '{name}'; choose from {', '.join(known)}")


def parse_workloads(parser: argparse.ArgumentParser) -> argparse.Namespace:
    args = parser.parse_args()
    require_known(parser, "workload", args.workloads, WORKLOADS)
    if not SMALLEST_SCALE <= args.scale <= LARGEST_SCALE:
        parser.error(f"--scale must be from {SMALLEST_SCALE} to {LARGEST_SCALE}")
    return args


def run_workloads(passes: Callable[[str, Path, argparse.Namespace], bool], usual: Collection[str],
                  args: argparse.Namespace) -> int:
    """Each in an empty folder, also after one has failed. Gives the exit status."""
    passed = True
    for name in args.workloads or usual:
        with tempfile.TemporaryDirectory(prefix="retex-bench-") as data:
            passed &= passes(name, Path(data), args)
    return 0 if passed else 1


def parse_arguments() -> argparse.Namespace:
    parser = workload_parser("tools/bench/run", __doc__, "all")
    parser.epilog = "See also tools/bench/run daemon --help, and tools/bench/run why --help."
    parser.add_argument("--engines", type=lambda names: names.split(","), default=list(ENGINES),
                        help=f"some of {','.join(ENGINES)}; default: all that are installed")
    parser.add_argument("--threads", type=int, default=1, help="for Retex and Soufflé; default: 1")
    parser.add_argument("--runs", type=int, default=1, help="the fastest counts; default: 1")
    parser.add_argument("--limit", type=float, default=300, help="seconds for one run; default: 300")
    parser.add_argument("--json", action="store_true", help="one JSON object a row")
    args = parse_workloads(parser)
    require_known(parser, "engine", args.engines, ENGINES)
    if args.threads < 1 or args.runs < 1 or args.limit <= 0:
        parser.error("--threads, --runs and --limit must be positive")
    return args


if __name__ == "__main__":
    sys.exit(run_workloads(compare, WORKLOADS, parse_arguments()))
