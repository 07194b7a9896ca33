"""The commands in the samples' READMEs and in the manual print what those pages show."""

import re
import shlex
import unittest
from pathlib import Path

from programs import ROOT, run_in

SAMPLES = ROOT / "samples"
IN_ORDER = ("commit ", "apply ", "refused ", "undo ")


def transcripts(page: Path) -> list[tuple[str, str]]:
    """Each `$ command` of the page's console blocks, with the lines under it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks), re.M)


def with_facts_sorted(output: str) -> list[str]:
    """Commits and calls keep their places. The facts between them have no order."""
    groups: list[list[str]] = [[]]
    for line in output.splitlines():
        if line.startswith(IN_ORDER):
            groups += [[line], []]
        else:
            groups[-1].append(line)
    return [line for group in groups for line in sorted(group)]


class TranscriptsTest(unittest.TestCase):
    maxDiff = None

    def check_page(self, page: Path, folder: Path) -> None:
        found = transcripts(page)
        self.assertTrue(found, f"{page} shows no command")
        for command, shown in found:
            with self.subTest(command):
                done = run_in(folder, *shlex.split(command))
                self.assertEqual((done.returncode, done.stderr), (0, ""))
                if command.startswith("retex "):
                    self.assertEqual(with_facts_sorted(done.stdout), with_facts_sorted(shown))
                else:
                    self.assertEqual(done.stdout, shown)

    def test_samples(self) -> None:
        folders = sorted(path for path in SAMPLES.iterdir() if path.is_dir())
        self.assertTrue(folders)
        for folder in folders:
            with self.subTest(folder.name):
                self.check_page(folder / "README.md", folder)

    def test_manual_of_commands(self) -> None:
        self.check_page(ROOT / "docs" / "commands.md", SAMPLES / "orders")
