"""Times loads and commits under many rules, of which each fact matches one. A wrong answer fails the run."""

import argparse
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EVENTS = "@relation event(kind, id) . @relation out(kind, id) . @relation block(kind, id) .\n"


@dataclass(frozen=True)
class Shape:
    """`{k}` is the number of a rule, and `{id}` that of a commit."""

    declarations: str
    rule: str
    change: str
    fact: str = ""  # There from the start, for each commit.


SHAPES = {
    "a constant": Shape(EVENTS, "[event({k}, ?id) -> out({k}, ?id)]", "event({k}, {id})."),
    "a relation": Shape("", "@relation e{k}(id) . @relation o{k}(id) . [e{k}(?id) -> o{k}(?id)]", "e{k}({id})."),
    "a predicate": Shape("", "[(?s <urn:p{k}> ?o) -> (?s <urn:q{k}> ?o)]", "<urn:s{id}> <urn:p{k}> <urn:o> ."),
    "a test": Shape(EVENTS, "[event(?k, ?id), equal(?k, {k}) -> out({k}, ?id)]", "event({k}, {id})."),
    "a later pattern": Shape(EVENTS + "@relation seen(id) .", "[seen(?id), event({k}, ?id) -> out({k}, ?id)]",
                             "seen({id}).", "event({k}, {id})."),
    "a negation": Shape(EVENTS, "[event({k}, ?id), noValue(block({k}, ?id)) -> out({k}, ?id)]", "event({k}, {id})."),
    "a transaction": Shape(EVENTS, "[event({k}, ?id) & noValue(block({k}, ?id)) & ins:out({k}, ?id) ->]",
                           "event({k}, {id})."),
}


def seconds(command: list[str | Path], answer: int, runs: int) -> float:
    """The least processor time."""
    times = []
    for _ in range(runs):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if int(output) != answer:
            raise SystemExit(f"{output.strip()} facts were derived, not {answer}")
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times)


def measure(shape: Shape, rules: int, folder: Path, args: argparse.Namespace) -> tuple[float, float]:
    """The time of loading the rules alone, and of one commit."""
    numbers = [{"k": commit * 7919 % rules, "id": commit} for commit in range(args.commits)]
    program, facts, changes = folder / "p.rules", folder / "p.facts", folder / "p.changes"
    program.write_text(shape.declarations + "".join(shape.rule.format(k=k) + "\n" for k in range(rules)))
    facts.write_text("".join(shape.fact.format(**each) + "\n" for each in numbers))
    changes.write_text("".join(f"+ {shape.change.format(**each)}\ncommit\n" for each in numbers))
    run: list[str | Path] = [args.retex, "run", "--output=count", program]
    load = seconds(run, 0, args.runs)
    start = seconds([*run, facts], 0, args.runs) if shape.fact else load
    return load, (seconds([*run, facts, f"--changes={changes}"], args.commits, args.runs) - start) / args.commits


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench/run rules", description=__doc__)
    parser.add_argument("--retex", type=Path, default=ROOT / "build/bin/retex", help="the program to time")
    parser.add_argument("--commits", type=int, default=500_000, help="default: 500000")
    parser.add_argument("--runs", type=int, default=2, help="the fastest counts; default: 2")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="retex-bench-") as folder:
        for name, shape in SHAPES.items():
            (_, few), (thousand, _), (load, many) = (measure(shape, rules, Path(folder), args)
                                                     for rules in (10, 1000, 10_000))
            print(f"{name:16} a commit: {few * 1e6:5.2f} µs with 10 rules, {many * 1e6:5.2f} µs with 10,000, ratio "
                  f"{many / few:4.1f}; the load: {thousand:.3f} s for 1,000, {load:.3f} s for 10,000, ratio "
                  f"{load / thousand:4.1f}", flush=True)


if __name__ == "__main__":
    main()
