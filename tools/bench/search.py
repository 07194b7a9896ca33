"""Repeats the experiments of the thesis on the control of SNePS, and prints its figures beside Retex's."""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

from demand import checked_run, verdict
from engines import Unavailable, installed

ROOT = Path(__file__).resolve().parents[2]
MARRIED = "liveTogether(?who, Sofia)"
# The theory, the question, and the thesis's low-priority processes with and without its idle queue.
IDLE = (("married", MARRIED, 8, 15), ("journalist", "Job(John, Journalist)", 42, 43))
PRESS = "Publishes(?which, TourDeFrance)"
FIRST_ANSWER = {"cost": 75, "breadth": 157, "depth": 281}
TIMED_RUNS = 5


def write_theories(cases: Path, folder: Path) -> None:
    for name in ("married", "journalist", "press"):
        case = cases / f"thesis-{name}.case"
        found = re.search(r"^-- \S+\.snepslog --\n(.*?)^-- ", case.read_text(), re.M | re.S) if case.exists() else None
        if found is None:
            raise Unavailable(f"there is no theory in {case}")
        (folder / f"{name}.snepslog").write_text(found[1])


def subgoals(retex: Path, theory: Path, goal: str, answers: list[str], *flags: str) -> int:
    done = subprocess.run([retex, "query", goal, theory, "--stats", *flags], capture_output=True, text=True, check=True)
    count = re.search(r"^subgoals: +(\d+)", done.stderr, re.M)
    if done.stdout.splitlines() != answers or count is None:
        raise SystemExit(f"{goal} gives {done.stdout!r}, not {answers}")
    return int(count[1])


def idle_antecedents(retex: Path, folder: Path) -> None:
    for name, goal, thesis_idle, thesis_busy in IDLE:
        idle, busy = (subgoals(retex, folder / f"{name}.snepslog", goal, [], *flags)
                      for flags in ((), ("--ask-at-once",)))
        print(f"{name}: {idle} subgoals with idle antecedents, {busy} without (the thesis: {thesis_idle}, "
              f"{thesis_busy}); target fewer: {verdict(idle < busy)}")


def strategies(retex: Path, folder: Path) -> None:
    counts = {strategy: subgoals(retex, folder / "press.snepslog", PRESS, ["Publishes(ABola, TourDeFrance)."],
                                 "--first", f"--strategy={strategy}") for strategy in FIRST_ANSWER}
    for strategy, count in counts.items():
        print(f"press, {strategy}: {count} subgoals to the first answer (the thesis: {FIRST_ANSWER[strategy]})")
    print(f"press: target cost the fewest: {verdict(counts['cost'] < min(counts['breadth'], counts['depth']))}")


def crowd(driver: Path, folder: Path, men: int) -> None:
    script, facts, theory = folder / "script", folder / "none.facts", folder / "crowd.snepslog"
    script.write_text(f"goal({MARRIED}).\n")
    facts.write_text("")
    for added in (0, men):
        theory.write_text((folder / "married.snepslog").read_text() + "".join(f"Man(m{n}).\n" for n in range(added)))
        run = min((checked_run([driver, theory, facts, script], [0]) for _ in range(TIMED_RUNS)),
                  key=lambda figures: figures["seconds"])
        print(f"married, {added:9,} men added: {run['subgoals']:.0f} subgoals, {run['steps'] - run['load_steps']:.0f} "
              f"steps, {run['seconds'] * 1000:.2f} ms, after a load of {run['load_seconds']:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench/run search", description=__doc__)
    parser.add_argument("--cases", type=Path, default=ROOT.parent / "shared/cases/snepslog",
                        help="the folder with thesis-married.case, thesis-journalist.case and thesis-press.case")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--men", type=int, default=1_000_000, help="how many to add; default: 1000000")
    args = parser.parse_args()
    retex, driver = args.build / "bin/retex", args.build / "bench/demand-driver"
    with tempfile.TemporaryDirectory(prefix="retex-bench-") as name:
        try:
            installed(retex)
            installed(driver)
            write_theories(args.cases, Path(name))
            idle_antecedents(retex, Path(name))
            strategies(retex, Path(name))
            crowd(driver, Path(name), args.men)
        except Unavailable as reason:
            raise SystemExit(str(reason)) from reason


if __name__ == "__main__":
    main()
