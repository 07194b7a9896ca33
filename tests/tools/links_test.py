"""The links of the READMEs and of the manual lead somewhere. Those to other sites are not followed."""

import re
import unittest
from pathlib import Path

from pages import PAGES, anchors, links
from programs import ROOT


def resolves(page: Path, link: str) -> bool:
    path, _, anchor = link.partition("#")
    target = (page.parent / path).resolve() if path else page
    if not target.exists() or not target.is_relative_to(ROOT):
        return False
    return not anchor or anchor in anchors(target / "README.md" if target.is_dir() else target)


class LinksTest(unittest.TestCase):
    maxDiff = None

    def test_each_link_resolves(self) -> None:
        local = [(page, link) for page in PAGES for link in links(page) if not re.match(r"[a-z]+:", link)]
        self.assertTrue(local)
        self.assertEqual([f"{page.relative_to(ROOT)}: {link}" for page, link in local if not resolves(page, link)], [])

    def test_a_missing_file_or_heading_is_noticed(self) -> None:
        readme = ROOT / "README.md"
        self.assertTrue(resolves(readme, "docs/transactions.md#when-a-step-fails"))
        self.assertFalse(resolves(readme, "docs/transactions.md#when-a-step-passes"))
        self.assertFalse(resolves(readme, "docs/transaction.md"))

    def test_the_readmes_list_every_page_and_sample(self) -> None:
        pages = {str(page.relative_to(ROOT)) for page in ROOT.glob("docs/*.md")}
        self.assertEqual(pages - set(links(ROOT / "README.md")), set())
        samples = {path.name for path in (ROOT / "samples").iterdir() if path.is_dir()}
        self.assertEqual(samples - set(links(ROOT / "samples" / "README.md")), set())
