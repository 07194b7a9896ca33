"""How each engine runs a workload. The answer is the last number that a command prints.

In a linear workload, it is the sum of the last number of each line.
"""

import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]


class Unavailable(Exception):
    """The engine is not installed."""


@dataclass(frozen=True)
class Job:
    programs: Path
    data: Path
    retex: Path
    threads: int

    @property
    def is_linear(self) -> bool:
        return (self.programs / "program.meld").exists()

    @property
    def changes(self) -> Path | None:
        file = self.data / "data.changes"
        return file if file.exists() else None


def installed(program: str | Path) -> str | Path:
    if not shutil.which(program):
        raise Unavailable(f"{program} is not installed")
    return program


def prepare(command: Command) -> None:
    """A step that is not timed."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Unavailable(f"{command[0]} failed: {done.stderr.strip()}")


def retex(job: Job) -> Command:
    inputs = [job.data / name for name in ("data.nt", "start.facts") if (job.data / name).exists()]
    run: Command = [installed(job.retex), "run", f"--threads={job.threads}"]
    if job.is_linear:
        return [*run, job.programs / "program.meld", *inputs, "--only=answer"]
    changes = [f"--changes={job.changes}"] if job.changes else []
    return [*run, job.programs / "program.rules", *inputs, *changes, "--output=count"]


def souffle(job: Job) -> Command | None:
    if job.changes or job.is_linear:
        return None
    return [installed("souffle"), "-w", f"-j{job.threads}", "-F", job.data, job.programs / "souffle.dl"]


def souffle_compiled(job: Job) -> Command | None:
    if job.changes or job.is_linear:
        return None
    program, threads = job.data / "souffle_compiled", f"-j{job.threads}"
    prepare([installed("souffle"), "-w", threads, "-o", program, job.programs / "souffle.dl"])
    return [program, threads, "-F", job.data]


def gringo(job: Job) -> Command | None:
    if job.changes or job.is_linear:
        return None
    pipeline = '"$0" --text "$1" "$2" | grep ^derived'
    return ["sh", "-c", pipeline, installed("gringo"), job.programs / "gringo.lp", job.data / "data.lp"]


def clips(job: Job) -> Command | None:
    rules, driver = job.programs / "clips.clp", job.programs / "clips_driver.c"
    if driver.exists():
        program = job.data / "clips_driver"
        prepare([installed("gcc"), "-O2", "-I/usr/include/clips", driver, "-lclips", "-lm", "-o", program])
        return [program, rules, job.data / "clips.changes"]
    if job.changes or not rules.exists():
        return None
    script = job.data / "run.clp"
    script.write_text(f'(defglobal ?*derived* = 0)\n(load* "{rules}")\n(reset)\n(load-facts "{job.data}/data.clp")\n'
                      "(run)\n(printout t ?*derived* crlf)\n(exit)\n")
    return [installed("clips"), "-f2", script]


def swi_chr(job: Job) -> Command | None:
    if not job.is_linear:
        return None
    return [installed("swipl"), "-O", "--stack-limit=8g", job.programs / "chr.pl", "--", job.data / "data.pl"]


# An engine gives no command for work that it cannot do. Retex is first, since the others are reported against it.
ENGINES: dict[str, Callable[[Job], Command | None]] = {
    "retex": retex,
    "souffle-compiled": souffle_compiled,
    "souffle": souffle,
    "gringo": gringo,
    "clips": clips,
    "swi-chr": swi_chr,
}
