"""Finds what a rule file includes, because the daemon reads no file for a client."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

# Comments, strings and IRIs are matched only so that an `@include` inside one is passed over.
_TOKEN = re.compile(
    r"""@include\b\s*(?:<([^>\n]*)>|"([^"\n]*)"|'([^'\n]*)'|(\S+?)\.?(?!\S))
      | (?<![^\s.,\])])(?:\#|//).* | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' | <[^>\s]*>""",
    re.VERBOSE,
)
_MELD_TOKEN = re.compile(
    r"""(?<![\w-])include\s*\#(\S+?)\.?(?!\S) | //.* | /\*[\s\S]*?\*/ | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*'""",
    re.VERBOSE,
)
_TOKENS_BY_ENDING = {".rules": _TOKEN, ".meld": _MELD_TOKEN, ".lm": _MELD_TOKEN}


def _included_paths(rules: bytes, tokens: re.Pattern[str]) -> Iterator[str]:
    for token in tokens.finditer(rules.decode("utf-8-sig", errors="replace")):
        if token.lastindex is None:
            continue
        target = token[token.lastindex]
        if target.lower().startswith("file:"):
            yield unquote(urlsplit(target).path)
        elif "://" not in target:
            yield target


def includes_of(file: Path, rules: bytes) -> dict[str, bytes]:
    """By path from the folder of `file`. One that is missing is left out: the daemon reports it with its line."""
    found: dict[str, bytes] = {}
    tokens = _TOKENS_BY_ENDING.get(file.suffix.lower())
    if tokens is None:
        return found
    seen = {file.resolve()}
    unread = [(file.name, rules)]
    while unread:
        name, content = unread.pop()
        for written in _included_paths(content, tokens):
            included = os.path.normpath(os.path.join(os.path.dirname(name), written))
            path = file.parent / included
            if included in found or included == file.name or not path.is_file():
                continue
            # A link can give a file a second path, but its rules count once.
            found[included] = b"" if path.resolve() in seen else path.read_bytes()
            seen.add(path.resolve())
            unread.append((included, found[included]))
    return found
