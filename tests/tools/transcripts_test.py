"""The commands in the READMEs and in the manual print what those pages show."""

import re
import shutil
from pathlib import Path

from pages import PAGES, Command, blocks, commands, prose
from programs import BIN, ROOT, ProgramTest
from terminal import Terminal

IN_ORDER = ("commit ", "apply ", "refused ", "undo ")
# What a command needs beyond the least build.
OPTIONAL = {"retexd": "retexd", "mpirun": "retex-cluster", "retex-viz": "retex-viz"}


def with_facts_sorted(output: str) -> list[str]:
    """Commits and calls keep their places. The facts between them have no order."""
    groups: list[list[str]] = [[]]
    for line in output.splitlines():
        if line.startswith(IN_ORDER):
            groups += [[line], []]
        else:
            groups[-1].append(line)
    return [line for group in groups for line in sorted(group)]


def prints_facts(command: Command) -> bool:
    return bool(re.search(r"\b(retex|tools/run) (run|query|push|watch)\b", command.line))


def furnish(folder: Path, page: Path) -> None:
    """A README runs among the files beside it. A page of the manual has an empty folder, unless it names a sample."""
    if page.parent == ROOT:
        shutil.copytree(ROOT / "samples", folder / "samples")
    elif page.name == "README.md":
        shutil.copytree(page.parent, folder, dirs_exist_ok=True)
    elif sample := re.search(r"this\s+page\s+run\s+in\s+\[(samples/[\w-]+)\]", prose(page)):
        shutil.copytree(ROOT / sample[1], folder, dirs_exist_ok=True)


class TranscriptsTest(ProgramTest):
    """Has a test for each page with a console block, such as `test_docs_rules`."""

    maxDiff = None

    def check_page(self, page: Path) -> None:
        furnish(self.folder, page)
        terminal = self.enterContext(Terminal(self.folder))
        for block in blocks(page):
            if block.name:
                terminal.save(block.name, block.text)
            elif block.language == "console":
                self.assertTrue(block.text.startswith("$ "), f"No command starts this block:\n{block.text}")
                for command in commands(block):
                    self.check_command(terminal, command)

    def check_command(self, terminal: Terminal, command: Command) -> None:
        program, *words = command.line.split()
        if program in OPTIONAL and not (BIN / OPTIONAL[program]).exists():
            self.skipTest(f"the rest of the page needs {OPTIONAL[program]}")
        if program == "cat" and not (self.folder / words[0]).exists():
            terminal.save(words[0], command.shown)
            return
        with self.subTest(command.line):
            if program == "clips" and not shutil.which(program):
                self.skipTest("CLIPS is not installed")
            status = terminal.run(command.line, command.stdin)
            shown = terminal.with_own_ports(command.shown)
            printed = terminal.read(shown.count("\n"))
            if prints_facts(command):
                self.assertEqual(with_facts_sorted(printed), with_facts_sorted(shown))
            else:
                self.assertEqual(printed, shown)
            self.assertEqual(status != 0, "error: " in shown, f"the exit status is {status}")

    def test_each_sample_shows_a_command(self) -> None:
        folders = [path for path in (ROOT / "samples").iterdir() if path.is_dir()]
        self.assertTrue(folders)
        self.assertEqual([folder.name for folder in folders if not has_transcript(folder / "README.md")], [])


def has_transcript(page: Path) -> bool:
    return any(block.language == "console" for block in blocks(page))


def add_test_of(page: Path) -> None:
    name = re.sub(r"\W", "_", str(page.relative_to(ROOT).with_suffix("")).removesuffix("/README").lower())
    setattr(TranscriptsTest, f"test_{name}", lambda self: self.check_page(page))


for found in filter(has_transcript, PAGES):
    add_test_of(found)
