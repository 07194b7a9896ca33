"""Reads the Markdown of the READMEs and the manual."""

import re
from dataclasses import dataclass
from pathlib import Path

from programs import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("samples/**/*.md"))]
FENCED = re.compile(r"^```(\S*) *(\S*)\n(.*?)^```$", re.M | re.S)


@dataclass(frozen=True)
class Block:
    """Its opening fence gives a language, and then a name if the reader is to save it as a file."""

    language: str
    name: str
    text: str


@dataclass(frozen=True)
class Command:
    line: str
    stdin: str
    shown: str


def blocks(page: Path) -> list[Block]:
    return [Block(*found) for found in FENCED.findall(page.read_text(encoding="utf-8"))]


def commands(block: Block) -> list[Command]:
    """Each `$ command` of a console block, with its here-document and the lines under it."""
    pattern = r"^\$ (.*?)(?: <<EOF\n((?:.*\n)*?)EOF)?\n((?:(?!\$ ).*\n)*)"
    return [Command(*found) for found in re.findall(pattern, block.text, re.M)]


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page: Path) -> list[str]:
    return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


def anchors(page: Path) -> set[str]:
    """As GitHub names them: a repeated heading gets a number."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.M):
        name = anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{name}-{repeats}"
        found.add(anchor)
    return found
