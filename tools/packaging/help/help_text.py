"""Reads what `--help` prints, in the layout of tools/common/help.cc."""

import re
from dataclasses import dataclass

DESCRIPTION_COLUMN = 22


@dataclass(frozen=True)
class Usage:
    command: str  # Empty if the program has no commands.
    operands: str
    description: list[str]


@dataclass(frozen=True)
class Flag:
    name: str
    value: str  # Empty for a switch.
    description: list[str]
    heading: str

    @property
    def choices(self) -> list[str]:
        """The values that are meant as they stand. Capitals stand for something else."""
        return [word for word in self.value.split("|") if word.islower()]

    def belongs_to(self, command: str) -> bool:
        return self.heading == "Flags" or command in re.split(", | and ", self.heading.removeprefix("Flags of "))


@dataclass(frozen=True)
class Help:
    program: str
    summary: str
    usages: list[Usage]
    flags: list[Flag]
    notes: list[str]  # Paragraphs.

    @property
    def has_commands(self) -> bool:
        return any(usage.command for usage in self.usages)

    def flags_of(self, command: str) -> list[Flag]:
        return [flag for flag in self.flags if flag.belongs_to(command)]


def entries(lines: list[str]) -> list[tuple[str, list[str]]]:
    """Each term, with the lines of the description that stands beside it or below it."""
    found: list[tuple[str, list[str]]] = []
    for line in lines:
        if line[:DESCRIPTION_COLUMN].isspace():
            found[-1][1].append(line[DESCRIPTION_COLUMN:])
        else:
            term, *beside = re.split("  +", line.strip(), maxsplit=1)
            found.append((term, beside))
    return found


def read_usage(program: str, term: str, description: list[str]) -> Usage:
    parts = re.fullmatch(rf"{re.escape(program)}(?: ([a-z][a-z-]*))?(?: (.*))?", term)
    if not parts:
        raise ValueError(f"the help of {program} has a usage that cannot be read: {term}")
    return Usage(parts[1] or "", parts[2] or "", description)


def read_help(program: str, text: str) -> Help:
    """Raises `ValueError` if the text has no usage or no flag, which means that the layout has changed."""
    summary, *paragraphs = text.strip().split("\n\n")
    usages: list[Usage] = []
    flags: list[Flag] = []
    notes: list[str] = []
    for paragraph in paragraphs:
        heading, *lines = paragraph.splitlines()
        if heading == "Usage:":
            usages += [read_usage(program, term, description) for term, description in entries(lines) if description]
        elif re.fullmatch("Flags( of .*)?:", heading):
            for term, description in entries(lines):
                name, _, value = term.partition("=")
                flags.append(Flag(name, value, description, heading[:-1]))
        else:
            notes.append(paragraph)
    if not usages or not flags:
        raise ValueError(f"the help of {program} shows no usage or no flag")
    return Help(program, summary, usages, flags, notes)
