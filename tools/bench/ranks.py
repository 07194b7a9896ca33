"""Runs workloads in one process and on local ranks, checks the answers, and prints traffic and memory for a rank.

The memory for facts is the peak resident memory, less that of the same command without its data.
"""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import engines
from compare import HERE, answer_in, measure, parse_workloads, run_workloads, workload_parser
from engines import Command, Job
from workloads import WORKLOADS

USUAL = ["closure", "packages", "rdfs", "distances", "triangles", "sales", "debts"]
TARGET = 0.4
LIMIT_SECONDS = 600
LOCAL = """--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo
           --mca btl_vader_single_copy_mechanism none"""


@dataclass(frozen=True)
class ClusterRun:
    answer: int | None
    seconds: float
    rounds: int
    columns: dict[str, list[float]]  # Those of the table of --stats, by rank.


def launcher(ranks: int) -> Command:
    root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *root, *LOCAL.split(), "-n", str(ranks)]


def on_ranks(command: Command, job: Job, ranks: int) -> ClusterRun:
    done = subprocess.run([*launcher(ranks), *command, "--stats"], stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, timeout=LIMIT_SECONDS, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    totals = dict(re.findall(r"^(time|rounds): +([\d.]+)", done.stderr, re.M))
    titles, *rows = (re.split(r"  +", line.strip()) for line in done.stderr.splitlines()[-ranks - 1:])
    columns = {title: [float(row[at]) for row in rows] for at, title in enumerate(titles)}
    return ClusterRun(answer_in(done.stdout, job), float(totals["time"]), int(totals["rounds"]), columns)


def report(name: str, data: Path, args: argparse.Namespace) -> bool:
    workload = WORKLOADS[name]
    right = workload.write(data, args.scale)
    job = Job(HERE / workload.programs, data, args.retex.resolve(), 1)
    command = engines.retex(job)
    command += [] if "--threads=1" in command else ["--threads=1"]
    without_data = [word for word in command if str(data) not in str(word)]
    alone = measure(command, job, LIMIT_SECONDS)
    whole = alone.mib - measure(without_data, job, LIMIT_SECONDS).mib
    passed = alone.answer == right
    for ranks in args.ranks:
        run, idle = on_ranks(command, job, ranks), on_ranks(without_data, job, ranks)
        fullest = max(peak - start for peak, start in zip(run.columns["MiB at peak"], idle.columns["MiB at peak"]))
        target = "" if ranks != 4 else "met" if fullest <= TARGET * whole else "missed"
        print(f"{name:14} {ranks:5} {alone.seconds:7.2f} {run.seconds:7.2f} {whole:9.1f} {fullest:9.1f} "
              f"{fullest / whole:6.0%} {max(run.columns['MiB in tables']):9.1f} {max(run.columns['terms']):8.0f} "
              f"{sum(run.columns['tokens sent']):10.0f} {sum(run.columns['MiB sent']):8.1f} "
              f"{max(run.columns['MiB received']):8.1f} {run.rounds:7} "
              f"{target if run.answer == right else 'WRONG'}", flush=True)
        passed &= run.answer == right
    return passed


def main() -> int:
    parser = workload_parser("tools/bench/run ranks", __doc__, ", ".join(USUAL))
    parser.add_argument("--ranks", type=lambda text: list(map(int, text.split(","))), default=[4],
                        help="numbers of ranks, with commas between them; default: 4")
    args = parse_workloads(parser)
    if min(args.ranks) < 2:
        parser.error("--ranks must be 2 or more")
    print(f"{'':20} {'seconds':^15} {'MiB for facts':^26} {'fullest rank':^18} {'sent by all':^19} {'most':>8}")
    print(f"{'workload':14} {'ranks':>5} {'alone':>7} {'ranks':>7} {'alone':>9} {'fullest':>9} {'share':>6} "
          f"{'table MiB':>9} {'terms':>8} {'tokens':>10} {'MiB':>8} {'MiB in':>8} {'rounds':>7} 40% on 4")
    return run_workloads(report, USUAL, args)


if __name__ == "__main__":
    sys.exit(main())
