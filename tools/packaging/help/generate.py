"""Writes the man pages and the shell completions of the programs from their help, laid out as under share/."""

import argparse
import gzip
import shutil
import subprocess
from pathlib import Path

from bash_completion import bash_completion
from help_text import read_help
from man_page import man_page
from zsh_completion import zsh_completion


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text.encode(), mtime=0) if path.suffix == ".gz" else text.encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="it is replaced")
    parser.add_argument("version")
    parser.add_argument("programs", nargs="+", type=Path)
    parser.add_argument("--stand-ins", nargs="*", default=[], metavar="NAME", help="programs that the others become")
    args = parser.parse_args()
    shutil.rmtree(args.folder, ignore_errors=True)
    names = [program.name for program in args.programs]
    for program in args.programs:
        printed = subprocess.run([program, "--help"], stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
        text = read_help(program.name, printed)
        others = [name for name in names if name != program.name]
        write(args.folder / f"man/man1/{program.name}.1.gz", man_page(text, args.version, others))
        write(args.folder / f"bash-completion/completions/{program.name}", bash_completion(text))
        write(args.folder / f"zsh/_{program.name}", zsh_completion(text))
    for name in args.stand_ins:
        write(args.folder / f"man/man1/{name}.1.gz", f".so man1/{name.rpartition('-')[0]}.1\n")


if __name__ == "__main__":
    main()
