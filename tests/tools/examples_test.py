"""Each example outside a console block is used by a transcript, is part of a sample, or works as it stands."""

import re
import subprocess
import sys

from pages import PAGES, Block, blocks
from programs import BIN, ROOT, TIMEOUT, ProgramTest

RULES = ("rules", "meld", "dyna", "snepslog")
DATA = ("facts", "ttl", "csv")
CHANGES = ("changes", "rdfp")
# The ending of a language's source files, and what starts a comment in them.
SOURCES = {"cpp": (".cc", "//"), "python": (".py", "#"), "proto": (".proto", "//"), "rules": (".rules", "#")}


def words_of(text: str, comment: str) -> str:
    return " ".join(re.sub(rf"(^|\s){comment} .*", "", text).split())


def is_excerpt(block: Block) -> bool:
    """Comments and layout do not count."""
    if block.language not in SOURCES:
        return False
    ending, comment = SOURCES[block.language]
    wanted = words_of(block.text, comment)
    samples = (ROOT / "samples").rglob(f"*{ending}")
    return any(wanted in words_of(sample.read_text(encoding="utf-8"), comment) for sample in samples)


def examples(*languages: str) -> list[tuple[str, Block]]:
    """Without the files that a command of their page uses, and without excerpts."""
    found = []
    for page in PAGES:
        transcript = "".join(block.text for block in blocks(page) if block.language == "console")
        found += [(page.name, block) for block in blocks(page) if block.language in languages
                  and not (block.name and block.name in transcript) and not is_excerpt(block)]
    return found


class ExamplesTest(ProgramTest):
    maxDiff = None

    def test_rules_and_data_load(self) -> None:
        """Data goes with the last rules above it on its page."""
        found = examples(*RULES, *DATA, *CHANGES)
        self.assertTrue(found)
        self.write("none.rules", "")
        rules: dict[str, str] = {}
        for number, (page, block) in enumerate(found):
            file = block.name or f"example{number}.{block.language}"
            self.write(file, block.text)
            if block.language in RULES:
                rules[page] = file
                done = self.retex("check", file)
            else:
                flag = "--changes=" if block.language in CHANGES else ""
                done = self.retex("run", rules.get(page, "none.rules"), flag + file)
            with self.subTest(page, example=block.text):
                self.assertEqual(done.returncode, 0, done.stderr)

    def test_program_code_is_run_or_is_part_of_a_sample(self) -> None:
        self.assertEqual(examples("cpp", "python", "proto", "clips"), [])

    def test_a_changed_excerpt_is_noticed(self) -> None:
        self.assertTrue(is_excerpt(Block("cpp", "", "engine.unsubscribe(id);")))
        self.assertFalse(is_excerpt(Block("cpp", "", "engine.unsubscribe(id, true);")))

    def test_the_model_case_passes(self) -> None:
        [(_, block)] = examples("case")
        self.write("model.case", block.text)
        command = [sys.executable, "-B", ROOT / "tests" / "run_cases.py", "--bin", BIN, self.folder / "model.case"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
