"""Which folder may include which. CMake enforces this for what is linked, but every header is on one include path."""

import re
from pathlib import Path

# Every folder may also include its own headers and the public ones.
MAY_USE: dict[str, set[str]] = {
    "include": set(),
    "samples": set(),
    "rete": set(),
    "builtins": {"rete"},
    "parser": {"rete"},
    "txn": {"rete", "builtins", "parser"},
    "tools": {"rete", "builtins", "parser", "txn"},
    "tests": {"rete", "builtins", "parser", "txn", "tools"},
}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def layer_faults(file: Path, text: str) -> list[str]:
    """The forbidden includes of a file whose path is relative to the project's root."""
    folder = file.parts[0]
    if folder not in MAY_USE:
        return [f"{file}: error: add the folder {folder}/ to the table in tools/checks/layers.py"]
    faults = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (include := INCLUDE.match(line)):
            continue
        parts = Path(include[1]).parts
        if ".." in parts:
            faults.append(f"{file}:{number}: error: name a header by its path from the project's root")
        elif parts[0] in MAY_USE.keys() - MAY_USE[folder] - {folder}:
            faults.append(f"{file}:{number}: error: {folder}/ may not include {include[1]}")
    return faults
