"""Plays the part of a reader who types a page's commands into a shell."""

import functools
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from programs import BIN, ROOT, TIMEOUT

sys.path.append(str(ROOT / "tests"))
from cluster.mpirun import mpirun  # noqa: E402

USUAL_ADDRESS = "127.0.0.1:7383"


@functools.cache
def python_with_grpc() -> str:
    """Debian's gRPC is for Debian's Python, which need not be the first on the path."""
    probe = subprocess.run([sys.executable, "-c", "import grpc"], capture_output=True, check=False)
    return sys.executable if probe.returncode == 0 else "/usr/bin/python3"


def launcher(program: str) -> list[str]:
    """What stands for the first word of a command. Only these programs run, so that no page can install anything."""
    if program == "tools/run":  # It would build in the middle of the tests, and perhaps in another folder than theirs.
        return ["retex"]
    if program == "retexd":
        return ["retexd", f"--listen={USUAL_ADDRESS}"]
    if program == "python3":
        return [python_with_grpc(), "-B", "-u"]
    if program == "mpirun":
        return mpirun()
    if program in ("cat", "clips", "protoc") or shutil.which(program, path=BIN):
        return [program]
    raise AssertionError(f"A console block cannot run '{program}'. Commands that must not run go in an sh block.")


class Terminal(ExitStack):
    """All programs write to one screen. `export`, a last `&` and `kill [-SIGNAL] %PROGRAM` work as in a shell."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._environment = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}",
                                          "PYTHONPATH": str(ROOT / "tools" / "python")}
        self._screen = self.enter_context(tempfile.NamedTemporaryFile("ab"))
        self._unread = self.enter_context(open(self._screen.name, "rb"))
        self._jobs: dict[str, subprocess.Popen[bytes]] = {}
        self._ports: dict[str, str] = {}

    def with_own_ports(self, text: str) -> str:
        """Moves each address on loopback to a port that this terminal holds, where no other server can be."""
        return re.sub(r"(?<=127\.0\.0\.1:)\d+|(?<=localhost:)\d+", lambda port: self._own_port(port[0]), text)

    def save(self, name: str, text: str) -> None:
        (self.folder / name).write_text(self.with_own_ports(text), encoding="utf-8")

    def run(self, line: str, stdin: str = "") -> int:
        """Gives the exit status."""
        program, _, rest = line.partition(" ")
        if program == "export":
            [assignment] = shlex.split(self.with_own_ports(rest))
            self._environment.update([assignment.split("=", 1)])
            return 0
        if program == "kill":
            *option, job = rest.split()
            process = self._jobs.pop(job.removeprefix("%"))
            process.send_signal(signal.Signals["SIG" + option[0][1:]] if option else signal.SIGTERM)
            process.wait(TIMEOUT)
            return 0
        process = self._start(f"exec {shlex.join(launcher(program))} {rest.removesuffix('&')}")
        if rest.endswith("&"):
            self._jobs[program] = process
            return 0
        process.communicate(stdin.encode(), TIMEOUT)
        return process.returncode

    def read(self, lines: int) -> str:
        """What is new on the screen. While all jobs are alive, it waits until that has so many lines."""
        deadline = time.monotonic() + TIMEOUT
        shown = self._unread.read()
        while shown.count(b"\n") < lines and self._jobs_are_alive() and time.monotonic() < deadline:
            time.sleep(0.01)
            shown += self._unread.read()
        return (shown + self._unread.read()).decode()

    def _jobs_are_alive(self) -> bool:
        return bool(self._jobs) and all(job.poll() is None for job in self._jobs.values())

    def _start(self, script: str) -> "subprocess.Popen[bytes]":
        process = subprocess.Popen(["bash", "-c", self.with_own_ports(script)], cwd=self.folder, env=self._environment,
                                   stdin=subprocess.PIPE, stdout=self._screen, stderr=self._screen,
                                   start_new_session=True)
        self.enter_context(process)
        self.callback(self._end, process)
        return process

    @staticmethod
    def _end(process: "subprocess.Popen[bytes]") -> None:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    def _own_port(self, port: str) -> str:
        if port not in self._ports:
            # A socket that is bound but does not listen keeps the port, also between two runs of a daemon.
            reservation = self.enter_context(socket.socket())
            reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            reservation.bind(("127.0.0.1", 0))
            self._ports[port] = str(reservation.getsockname()[1])
        return self._ports[port]
