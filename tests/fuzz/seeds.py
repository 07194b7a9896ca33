"""Writes the first inputs of each fuzz target into FOLDER/TARGET/, from the project's samples, cases and docs."""

import hashlib
import re
import shlex
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LARGEST = 8192
ENDINGS = {
    "rules": ".rules", "goals": ".goal", "meld": ".meld .lm", "dyna": ".dyna", "snepslog": ".snepslog", "sparql": ".rq",
    "facts": ".facts", "changes": ".changes", "patch": ".rdfp .patch", "tables": ".csv .tsv", "ntriples": ".nt .nq",
    "turtle": ".ttl .trig .n3", "xml": ".rdf .owl",
}
TARGET_OF = {ending: target for target, endings in ENDINGS.items() for ending in endings.split()}
LANGUAGES = ("rules", "meld", "dyna", "snepslog")
RDF = ("ntriples", "turtle", "xml", "patch")

Files = list[tuple[str, bytes]]
Seed = tuple[str, bytes]


def bundle(files: Files) -> bytes:
    return b"\n".join(f"-- {name} --\n".encode() + content for name, content in files)


def target_of(name: str) -> str:
    return TARGET_OF.get(Path(name).suffix.lower(), "")


def goals_in(text: str) -> Files:
    goals = []
    for command in re.findall(r"retex (?:query |.*--watch=)('[^']*'|\"[^\"]*\")", text):
        try:
            goal = shlex.split(command)[0]
        except ValueError:
            continue
        goals.append(("q.rq" if re.search(r"(?i)\b(select|ask)\b.*\{", goal, re.S) else "q.goal", goal.encode()))
    return goals


def groups() -> Iterator[Files]:
    """Files that belong together."""
    for folder in [*ROOT.glob("samples/*/"), *ROOT.glob("tools/bench/*/"), ROOT / "parser" / "rule_sets"]:
        yield [(file.name, file.read_bytes()) for file in sorted(folder.iterdir()) if target_of(file.name)]
    for file in [*(ROOT / "tests" / "cases").rglob("*.case"), *(ROOT / "tests" / "parser" / "cases").iterdir()]:
        for case in re.split(r"(?m)^=== .*\n", file.read_text()):
            parts = re.split(r"(?m)^-- (\S+).* --\n", case)
            yield [(name, text.encode()) for name, text in zip(parts[1::2], parts[2::2])] + goals_in(case)
    for page in (ROOT / "docs").glob("*.md"):
        blocks = re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", page.read_text())
        yield [(name or f"page.{mark}", text.encode()) for mark, name, text in blocks] + goals_in(page.read_text())


def declaring(files: Files) -> Files:
    """The rule files, without what declares nothing where a line shows that, so that mutations go elsewhere."""
    kept = []
    for name, content in files:
        if keyword := {"rules": rb"@(?:relation|external|prefix)", "meld": rb"type"}.get(target_of(name)):
            kept.append((name, b"".join(re.findall(rb"(?m)^" + keyword + rb" .*\n", content))))
        elif target_of(name) in LANGUAGES:
            kept.append((name, content))
    return kept


def file_seeds() -> Iterator[Seed]:
    for files in groups():
        for name, content in files:
            target = target_of(name)
            if target in LANGUAGES:
                others = [file for file in files if file[0] != name and file[0].encode() in content]
                yield from (("regex", found) for found in re.findall(rb"regex\(\S+ '([^']*)'", content))
            else:
                others = [] if target in RDF else declaring(files)
            if target:
                yield target, bundle([(name, content), *others])
            if target in ("tables", "facts", "xml") and len(content) % 4 == 0:
                yield target, bundle([(name, f"{content.decode()}\r\n".encode("utf-16")), *others])


def regex_seeds() -> Iterator[Seed]:
    tests = (ROOT / "tests" / "builtins" / "text_test.cc").read_bytes()
    for raw, plain in re.findall(rb'R"\((.*?)\)"|"((?:[^"\\\n]|\\.)*)"', tests):
        yield "regex", raw or plain.replace(b"\\\\", b"\\")


def log_seeds() -> Iterator[Seed]:
    for dump in (ROOT / "tests" / "daemon").glob("format_*.sql"):
        database = sqlite3.connect(":memory:")
        database.executescript(dump.read_text())
        rules, records, calls = ([(table, body) for body, in database.execute(f"SELECT body FROM {table} ORDER BY id")]
                                 for table in ("rules", "records", "calls"))
        for count in range(1, len(records) + 1):
            yield "log", bundle(rules + records[:count])
        if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'history'").fetchone():
            rows = database.execute("SELECT kind, body FROM history")
            calls += [("past-rules" if kind <= 1 else "past-facts", body) for kind, body in rows]
        yield from (("log", bundle([row])) for row in records + calls)


def main() -> None:
    kept = [(file.parent.name, file.read_bytes()) for file in (ROOT / "tests" / "fuzz" / "inputs").glob("*/*")]
    for target, seed in [*file_seeds(), *regex_seeds(), *log_seeds(), *kept]:
        folder = Path(sys.argv[1]) / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha1(seed[:LARGEST]).hexdigest()).write_bytes(seed[:LARGEST])


if __name__ == "__main__":
    main()
