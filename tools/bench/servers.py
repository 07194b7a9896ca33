"""Starts a durable daemon for the benchmark, and runs its clients."""

import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path


class Failed(Exception):
    """A program failed, or gave a wrong answer."""


@dataclass(frozen=True)
class Programs:
    build: Path
    limit: float  # Seconds for one run.

    def run(self, program: str, *words: object) -> tuple[float, str]:
        """The time of the whole process, and its output. `program` is a path from the build folder."""
        command = [str(word) for word in (self.build / program, *words)]
        start = time.perf_counter()
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                                  timeout=self.limit, check=False)
        except subprocess.TimeoutExpired:
            raise Failed(f"{program} {words[0]} took more than {self.limit:g} s") from None
        if done.returncode != 0:
            raise Failed(f"{program} ended with status {done.returncode}: {done.stderr.strip()}")
        return time.perf_counter() - start, done.stdout


class Daemon:
    """`retexd` on loopback with its data in `folder`, for the length of a `with`."""

    def __init__(self, programs: Programs, folder: Path, *rules: Path) -> None:
        self.programs = programs
        folder.mkdir(exist_ok=True)
        self.log = folder / "log"
        command: list[str | Path] = [programs.build / "bin/retexd", *rules, "--listen=127.0.0.1:0"]
        start = time.perf_counter()
        with self.log.open("w") as log:
            self.process = subprocess.Popen([*command, f"--data={folder / 'data'}"], stdin=subprocess.DEVNULL,
                                            stdout=subprocess.PIPE, stderr=log, text=True)
        assert self.process.stdout is not None
        greeting = self.process.stdout.readline()
        self.start_seconds = time.perf_counter() - start
        if not greeting.startswith("listening on "):
            self.kill()
            raise Failed(f"retexd did not start: {self.log.read_text().strip()}")
        self.address = greeting.split()[2]

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def kill(self) -> None:
        with self.process:
            self.process.kill()

    def stop(self) -> None:
        self.process.send_signal(signal.SIGTERM)
        if self.process.wait(self.programs.limit) != 0:
            raise Failed(f"retexd stopped with status {self.process.returncode}: {self.log.read_text().strip()}")

    def retex(self, *words: object) -> tuple[float, str]:
        return self.programs.run("bin/retex", *words, f"--server={self.address}")

    def load(self, name: str, first: int, second: int) -> dict[str, float]:
        """The figures of one run of the load client."""
        _, output = self.programs.run("bench/load-client", self.address, name, first, second)
        return {figure: float(value) for figure, value in map(str.split, output.splitlines())}

    def status(self, name: str) -> str:
        lines = (line.partition(":") for line in self.retex("status")[1].splitlines())
        return next(value.strip() for key, _, value in lines if key == name)

    def resident_mib(self) -> float:
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS:")) / 1024
