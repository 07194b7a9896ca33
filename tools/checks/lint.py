"""Checks the named files and folders, or the whole project: format, includes, lints and types."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from layers import layer_faults

ROOT = Path(__file__).resolve().parents[2]
Command = Sequence[str | Path]


def files_under(path: Path) -> list[Path]:
    """Without build folders and caches."""
    if not path.is_dir():
        return [path]
    if (path / "CMakeCache.txt").exists() or path.name in (".git", ".cache", ".mypy_cache", "__pycache__"):
        return []
    return [file for child in sorted(path.iterdir()) for file in files_under(child)]


def language_of(file: Path) -> str:
    if file.suffix:
        return {".cc": "c++", ".h": "c++", ".c": "c", ".py": "python", ".sh": "bash"}.get(file.suffix, "")
    with (ROOT / file).open(errors="replace") as text:
        first = text.readline()
    return first.split()[-1].replace("python3", "python") if first.startswith("#!") else ""


def passes(command: Command) -> bool:
    """Runs a command in the project's root, and shows its output only if it fails."""
    environment = {"CMAKE_GENERATOR": "Ninja"} | os.environ
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, errors="replace", check=False)
    if done.returncode != 0:
        print(done.stdout or f"{command[0]}: exit status {done.returncode}\n", end="", flush=True)
    return done.returncode == 0


def report(name: str, results: list[bool]) -> bool:
    if results:
        print(f"{name}: {'ok' if all(results) else 'FAILED'}", flush=True)
    return all(results)


def check(name: str, commands: Sequence[Command]) -> bool:
    with ThreadPoolExecutor(int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))) as pool:
        return report(name, list(pool.map(passes, commands)))


def check_at_once(command: list[str], files: list[Path]) -> bool:
    return check(command[0], [[*command, *files]] if files else [])


def check_includes(files: list[Path]) -> bool:
    faults = [layer_faults(file, (ROOT / file).read_text(errors="replace")) for file in files]
    for found in filter(None, faults):
        print(*found, sep="\n")
    return report("includes", [not found for found in faults])


def write_proto_stubs(folder: str) -> bool:
    """The types of the modules that protoc generates for Python."""
    roots = [ROOT / "tools" / "proto", *(path for path in (ROOT / "samples").iterdir() if path.is_dir())]
    return all(passes(["protoc", f"--proto_path={root}", f"--pyi_out={folder}", proto])
               for root in roots for proto in root.rglob("*.proto"))


def check_types(files: list[Path]) -> bool:
    """A folder at a time, because scripts import their neighbours by bare names."""
    folders = sorted({file.parent for file in files})
    with tempfile.TemporaryDirectory() as stubs:
        if files and not write_proto_stubs(stubs):
            return report("protoc", [False])
        # What is only imported is checked with its own folder.
        mypy = ["env", f"MYPYPATH={stubs}", "mypy", "--strict", "--scripts-are-modules", "--follow-imports=silent",
                f"--cache-dir={os.devnull}"]
        return check("mypy", [[*mypy, *(file for file in files if file.parent == folder)] for folder in folders])


def units_with(files: list[Path], build: Path) -> list[Path]:
    """The build compiles a folder as one unit, which includes the folder's sources. A header stands for itself."""
    compiled = [Path(entry["file"]) for entry in json.loads((build / "compile_commands.json").read_text())]
    texts = {unit: unit.read_text() for unit in compiled if unit.exists()}  # Some are yet to be generated.
    units = [next((unit for unit in texts if f'"{ROOT / file}"' in texts[unit]), ROOT / file) for file in files]
    return list(dict.fromkeys(units))


def check_tidiness(files: list[Path], build: Path) -> bool:
    if not files:
        return True
    # Configuring again brings new files into the compilation database.
    configured = passes(["cmake", "-B", build, "-DRETEX_TESTS=ON", "-DRETEX_DAEMON=ON", "-DRETEX_CLUSTER=ON"])
    if not configured or not passes(["cmake", "--build", build, "--target", "retex_proto_headers"]):
        return report("cmake", [False])
    tidy: Command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "-p", build]
    return check("clang-tidy", [[*tidy, unit] for unit in units_with(files, build)])


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/lint", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT], metavar="FILE")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the folder with the compile commands")
    parser.add_argument("--quick", action="store_true", help="leave out clang-tidy, which takes nearly all the time")
    args = parser.parse_args()
    paths = [path.resolve() for path in args.paths]
    for path in paths:
        if not path.exists() or not path.is_relative_to(ROOT):
            parser.error(f"{path} is not a file of the project")
    files = [file.relative_to(ROOT) for path in paths for file in files_under(path)]

    def written_in(*languages: str) -> list[Path]:
        return [file for file in files if language_of(file) in languages]

    # A header is tidied with the sources that include it, unless it is named itself.
    units = [file for file in written_in("c++") if file.suffix == ".cc" or ROOT / file in paths]
    results = [
        check_at_once(["clang-format", "--dry-run", "--Werror"], written_in("c++", "c")),
        check_includes(written_in("c++")),
        check_at_once(["flake8"], written_in("python")),
        check_types([file for file in written_in("python") if file.parts[0] != "tests"]),
        check_at_once(["shellcheck"], written_in("bash")),
        args.quick or check_tidiness(units, args.build.resolve()),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
