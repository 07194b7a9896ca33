"""A program's help as a man page."""

import itertools
import re
import textwrap

from help_text import Help


def escaped(text: str) -> str:
    """So that what is copied from the page works in a shell, and no line is taken for a request."""
    for plain, roff in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("`", r"\(ga"), ("^", r"\(ha"), ("~", r"\(ti")):
        text = text.replace(plain, roff)
    return re.sub(r"^\.", r"\\&.", text, flags=re.M)


def tagged(name: str, rest: str, description: list[str]) -> list[str]:
    lines = [".TP", rf"\fB{escaped(name)}\fR{escaped(rest)}"]
    for number, line in enumerate(description):
        if number > 0 and re.match(r"[a-z-]+: ", line):  # The meaning of one choice.
            lines.append(".br")
        lines.append(escaped(line.strip()))
    return lines


def note(paragraph: str) -> list[str]:
    """`Title:` above indented lines, or before a sentence, starts a section."""
    if titled := re.fullmatch(r"([A-Z][a-z ]{1,20}):\s(.*)", paragraph, re.S):
        title, body = titled.groups()
        text = [".EX", escaped(textwrap.dedent(body)), ".EE"] if body.startswith(" ") else [escaped(body)]
        return [f".SH {title.upper()}", *text]
    return [".PP", escaped(paragraph)]


def man_page(text: Help, version: str, others: list[str]) -> str:
    """`others` are the programs that the page refers to."""
    program = escaped(text.program)
    lines = [f'.TH {program.upper()} 1 "" "Retex {version}" "Retex Manual"', ".nr HY 0", ".nh", ".ad l",
             ".SH NAME", rf"{program} \- {escaped(text.summary.rstrip('.'))}", ".SH SYNOPSIS"]
    for usage in text.usages:
        lines += tagged(f"{text.program} {usage.command}".strip(), f" {usage.operands}", usage.description)
    lines += tagged(text.program, " --help | --version", ["Print the help, or the version."])
    lines.append(".SH OPTIONS")
    for heading, flags in itertools.groupby(text.flags, lambda flag: flag.heading):
        if text.has_commands:
            lines.append(f".SS {escaped(heading)}")
        for flag in flags:
            lines += tagged(flag.name, flag.value and f"={flag.value}", flag.description)
    notes = [line for paragraph in text.notes for line in note(paragraph)]
    lines += [".SH NOTES", *notes[1:]] if notes[:1] == [".PP"] else notes
    lines += [".SH SEE ALSO", *(f".BR {escaped(other)} (1)," for other in others),
              r"the manual in \fIshare/doc/retex\fR under the prefix of the installation."]
    return "\n".join(lines) + "\n"
