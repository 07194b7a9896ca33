#!/usr/bin/env python3
"""Runs `.case` files against the built programs. docs/development.md describes the format."""

import argparse
import difflib
import itertools
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from cluster.mpirun import mpirun

TESTS = Path(__file__).resolve().parent
TIMEOUT_SECONDS = 60
SHOWN_FAULTS = 40
EXPECTATIONS = ("expected", "warnings", "mentions", "error")


class Section(NamedTuple):
    title: str
    text: str


def sections_of(case: Path) -> list[Section]:
    parts = re.split(r"^-- (.+) --\n", case.read_text(encoding="utf-8"), flags=re.M)
    return list(map(Section, parts[1::2], parts[2::2]))


def save(section: Section, folder: Path) -> None:
    """A title such as `name.csv crlf utf-16` names a file and how it is saved."""
    name, *how = section.title.split()
    encoding = next((word for word in how if word != "crlf"), "utf-8")
    file = folder / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(section.text, encoding=encoding, newline="\r\n" if "crlf" in how else "\n")


def canonical(output: str) -> list[str]:
    """Within a commit, external calls keep their order and other lines do not. Jena's integer types count as one."""
    output = re.sub(r"XMLSchema#(int|long)>", "XMLSchema#integer>", output)
    lines = [" ".join(line.split()) for line in output.splitlines() if line.strip()]
    keyed, commit = [], 0
    for place, line in enumerate(lines):
        commit += line.startswith("commit ")
        if not line.startswith("refused "):
            keyed.append((commit, place if line.startswith(("commit ", "apply ", "undo ")) else len(lines), line))
    return [line for _, _, line in sorted(keyed)]


def unmet(expectation: Section, done: subprocess.CompletedProcess[str]) -> list[str]:
    if expectation.title == "expected":
        want, got = canonical(expectation.text), canonical(done.stdout)
        return list(difflib.unified_diff(want, got, "expected", "got", lineterm=""))
    if expectation.title == "warnings":
        got = re.findall(r"^(?:note|(?:\S+ )?warning): .*", done.stderr, re.M)
        return list(difflib.unified_diff(expectation.text.splitlines(), got, "expected", "got", lineterm=""))
    output = done.stderr if expectation.title == "error" else done.stdout
    missing = [line for line in expectation.text.splitlines() if line and not re.search(line, output, re.M)]
    return [f"no match for /{line}/" for line in missing] + (output.splitlines() if missing else [])


def words_of(command: str, programs: Path) -> list[str]:
    """The command may start with `mpirun -n N`."""
    words = shlex.split(command)
    launcher, (program, *arguments) = (mpirun(*words[1:3]), words[3:]) if words[0] == "mpirun" else ([], words)
    return [*launcher, str(programs / program), *arguments]


def command_faults(command: str, later: list[Section], folder: Path, programs: Path) -> list[str]:
    """Runs a command, and checks it against the expectations that come before the next one."""
    own = itertools.takewhile(lambda section: section.title != "command", later)
    expectations = [section for section in own if section.title in EXPECTATIONS]
    try:
        done = subprocess.run(words_of(command, programs), cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                              encoding="utf-8", errors="replace", timeout=TIMEOUT_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return [str(error)]
    faults = []
    status = int(any(section.title == "error" for section in expectations))
    if done.returncode != status:
        faults += [f"exit status {done.returncode}, not {status}", *done.stderr.splitlines()]
    for expectation in expectations:
        faults += unmet(expectation, done)
    return [f"$ {command.strip()}", *faults] if faults else []


def case_faults(case: Path, programs: Path) -> list[str]:
    sections = sections_of(case)
    if all(section.title != "command" for section in sections):
        return ["the case has no command"]
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        for at, section in enumerate(sections):
            if section.title == "command":
                faults += command_faults(section.text, sections[at + 1:], Path(folder), programs)
            elif section.title not in EXPECTATIONS:
                save(section, Path(folder))
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*", type=Path, default=[TESTS / "cases"], metavar="FILE-OR-FOLDER")
    parser.add_argument("--bin", type=Path, default=TESTS.parent / "build" / "bin", help="the folder of the programs")
    args = parser.parse_args()
    cases = []
    for place in args.places:
        found = [place] if place.is_file() else sorted(place.rglob("*.case"))
        if not found:
            parser.error(f"no cases in {place}")
        cases += found
    failed = 0
    for case in cases:
        if faults := case_faults(case, args.bin.resolve()):
            failed += 1
            print(f"FAIL {case}", *faults[:SHOWN_FAULTS], sep="\n    ")
    print(f"{len(cases) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
