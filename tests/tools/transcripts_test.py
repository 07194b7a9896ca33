"""The commands in the READMEs and in the manual print what those pages show."""

import re
import shlex
import subprocess
from pathlib import Path

from programs import BIN, ROOT, TIMEOUT, ProgramTest

SAMPLES = ROOT / "samples"
IN_ORDER = ("commit ", "apply ", "refused ", "undo ")


def transcripts(page: Path) -> list[tuple[str, str, str]]:
    """Each `$ command` of the page's console blocks, with its here-document and the lines under it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return re.findall(r"^\$ (.*?)(?: <<EOF\n((?:.*\n)*?)EOF)?\n((?:(?!\$ ).*\n)*)", "".join(blocks), re.M)


def with_facts_sorted(output: str) -> list[str]:
    """Commits and calls keep their places. The facts between them have no order."""
    groups: list[list[str]] = [[]]
    for line in output.splitlines():
        if line.startswith(IN_ORDER):
            groups += [[line], []]
        else:
            groups[-1].append(line)
    return [line for group in groups for line in sorted(group)]


class TranscriptsTest(ProgramTest):
    maxDiff = None

    def check_page(self, page: Path, folder: Path) -> None:
        found = transcripts(page)
        self.assertTrue(found, f"{page} shows no command")
        for command, given, shown in found:
            program, *words = shlex.split(command)
            if program == "cat" and folder == self.folder:
                self.write(words[0], shown)
                continue
            with self.subTest(command):
                self.check_command(folder, [program, *words], given, shown)

    def check_command(self, folder: Path, command: list[str], given: str, shown: str) -> None:
        # tools/run would build in the middle of the tests, and perhaps in another folder than theirs.
        program = "retex" if command[0] == "tools/run" else command[0]
        done = subprocess.run(
            [str(BIN / program), *command[1:]],
            cwd=folder,
            input=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=TIMEOUT,
            check=False,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        if program == "retex" and command[1] not in ("why", "check"):
            self.assertEqual(with_facts_sorted(done.stdout), with_facts_sorted(shown))
        else:
            self.assertEqual(done.stdout, shown)

    def test_readme(self) -> None:
        self.check_page(ROOT / "README.md", ROOT)

    def test_samples(self) -> None:
        folders = sorted(path for path in SAMPLES.iterdir() if path.is_dir())
        self.assertTrue(folders)
        for folder in folders:
            with self.subTest(folder.name):
                self.check_page(folder / "README.md", folder)

    def test_manual_of_commands(self) -> None:
        self.check_page(ROOT / "docs" / "commands.md", SAMPLES / "orders")

    # These pages run in an empty folder. Their `$ cat FILE` makes the file that it shows.
    def test_manual_of_rules(self) -> None:
        self.check_page(ROOT / "docs" / "rules.md", self.folder)

    def test_manual_of_weighted_rules(self) -> None:
        self.check_page(ROOT / "docs" / "weighted-rules.md", self.folder)

    def test_manual_of_snepslog(self) -> None:
        self.check_page(ROOT / "docs" / "snepslog.md", self.folder)

    def test_manual_of_sparql(self) -> None:
        self.check_page(ROOT / "docs" / "sparql.md", self.folder)

    def test_manual_of_transactions(self) -> None:
        self.check_page(ROOT / "docs" / "transactions.md", self.folder)

    def test_manual_of_temporal_conditions(self) -> None:
        self.check_page(ROOT / "docs" / "temporal-conditions.md", self.folder)

    def test_manual_of_explaining(self) -> None:
        self.check_page(ROOT / "docs" / "explaining.md", self.folder)
