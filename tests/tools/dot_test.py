"""Graphviz reads what `retex-viz` prints, and shows a rule's text as text."""

import shutil
import subprocess
import unittest
from xml.etree import ElementTree

from programs import TIMEOUT, ProgramTest, run_in

SVG = "{http://www.w3.org/2000/svg}"


@unittest.skipUnless(shutil.which("dot"), "Graphviz is not installed")
class DotTest(ProgramTest):
    def shown_text(self, literal: str) -> str:
        self.write("p.rules", f"@relation a(x, y) .\n[r: a(?x, '{literal}') -> a(?x, 1)]\n")
        graph = run_in(self.folder, "retex-viz", "p.rules", "--format=dot").stdout
        drawn = subprocess.run(["dot", "-Tsvg"], input=graph.encode(), capture_output=True, timeout=TIMEOUT, check=True)
        self.assertEqual(drawn.stderr, b"")
        return "\n".join(text.text or "" for text in ElementTree.fromstring(drawn.stdout).iter(f"{SVG}text"))

    def test_syntax_and_markup_stay_text(self) -> None:
        self.assertIn(r'"\"];x->y;<b>&lt;\\N"', self.shown_text(r'"];x->y;<b>&lt;\\N'))

    def test_a_long_literal_is_cut_between_characters(self) -> None:
        self.assertIn("éé...", self.shown_text("é" * 20_000))
