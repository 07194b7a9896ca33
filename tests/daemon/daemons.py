"""Starts the real daemon on loopback. RETEX_BIN_DIR names the folder with the programs."""

import json
import logging
import os
import resource
import signal
import socket
import subprocess
import tempfile
import threading
import time
import unittest
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import grpc
from outside import TIMEOUT, Outside
from retex import Client, Fact, Worker

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("RETEX_BIN_DIR", ROOT / "build" / "bin")).resolve()

# The tests make transitions fail on purpose.
logging.getLogger("retex").setLevel(logging.CRITICAL)


def lines(facts: Iterable[Fact]) -> list[str]:
    return sorted(map(str, facts))


def in_background(work: Callable[[], T]) -> Future[T]:
    """On a thread that cannot keep a failed test from ending."""
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


def becomes(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + TIMEOUT
    pause = 0.002
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause)
        pause = min(2 * pause, 0.05)
    return True


def with_listen(words: list[str], address: str) -> list[str]:
    return words if any(word.startswith("--listen=") for word in words) else [f"--listen={address}", *words]


class Daemon:
    """One command line, which can be run again and again on the same port."""

    def __init__(self, folder: Path, words: Iterable[str], wrapper: Iterable[str] = ()) -> None:
        self._wrapper = list(wrapper)
        self._folder = folder
        self.words = list(words)
        # A socket that is bound but does not listen keeps the port from other processes between two runs.
        self._reservation = socket.socket()
        self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reservation.bind(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._reservation.getsockname()[1]}"
        self.metrics_address = ""
        self.log: list[str] = []

    def start(self) -> None:
        command = [*self._wrapper, str(BIN / "retexd"), *with_listen(self.words, self.address)]
        self.process = subprocess.Popen(command, cwd=self._folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, encoding="utf-8")
        self._log_read = in_background(lambda: self._read_log(self.process.stderr))
        if not in_background(self._read_addresses).result(TIMEOUT):
            raise AssertionError(f"retexd ended with status {self.wait()} before it was ready")
        self._cap_memory()

    def wait(self) -> int:
        status = self.process.wait(TIMEOUT)
        self._log_read.result(TIMEOUT)
        assert self.process.stdout is not None
        self.process.stdout.close()
        return status

    def stop(self) -> int:
        self.process.terminate()
        return self.wait()

    def kill(self) -> int:
        self.process.kill()
        return self.wait()

    def crash_and_restart(self) -> None:
        status = self.kill()
        assert status == -signal.SIGKILL, f"retexd had ended by itself, with status {status}"
        self.start()

    def close(self) -> int:
        self._reservation.close()
        return self.kill()

    def log_entries(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in list(self.log)]

    def has_logged(self, text: str) -> bool:
        return any(text in line for line in list(self.log))

    def is_healthy(self) -> bool:
        """The standard health check, for which Debian has no Python module. Field 1 of the reply is 1 for SERVING."""
        with grpc.insecure_channel(self.address) as channel:
            check = channel.unary_unary("/grpc.health.v1.Health/Check")
            return bool(check(b"", timeout=TIMEOUT, wait_for_ready=True) == b"\x08\x01")

    def _cap_memory(self) -> None:
        """A daemon that runs away must fail its test, not the machine. A sanitizer maps terabytes at the start."""
        with suppress(ProcessLookupError, FileNotFoundError):
            mapped = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[5]) * resource.getpagesize()
            _, hard = resource.prlimit(self.process.pid, resource.RLIMIT_DATA)
            if hard == resource.RLIM_INFINITY:
                resource.prlimit(self.process.pid, resource.RLIMIT_DATA, (mapped + (3 << 30), hard))

    def _read_addresses(self) -> bool:
        for line in self.process.stdout or ():
            if line.startswith("metrics on "):
                self.metrics_address = line.split()[-1]
            if line.startswith("listening on "):
                self.address = line.split()[-1]
                return True
        return False

    def _read_log(self, stream: IO[str] | None) -> None:
        assert stream is not None
        with stream:
            for line in stream:
                self.log.append(line)


class DaemonTest(unittest.TestCase):
    """Works in an empty folder of the test's own. All that it starts ends with the test."""

    maxDiff = None

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self._daemons: list[Daemon] = []

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def launch(self, *words: str, wrapper: Iterable[str] = ()) -> Daemon:
        daemon = Daemon(self.folder, words, wrapper)
        self._daemons.append(daemon)
        self.addCleanup(lambda: self.assertIn(daemon.close(), (0, -signal.SIGKILL), self.last_logs()))
        try:
            daemon.start()
        except AssertionError as error:
            error.add_note(self.last_logs())
            raise
        return daemon

    def start(self, rules: str, *flags: str) -> None:
        """Sets `daemon`, which has `rules` as main.rules, and its `client`."""
        self.write("main.rules", rules)
        self.daemon = self.launch("main.rules", "--back-off=10ms", *flags)
        self.client = self.connect(self.daemon)

    def refusal(self, *words: str, wrapper: Iterable[str] = ()) -> str:
        """What a daemon says that must not start."""
        command = [*wrapper, str(BIN / "retexd"), *with_listen(list(words), "127.0.0.1:0")]
        done = subprocess.run(command, cwd=self.folder, text=True, capture_output=True, timeout=TIMEOUT, check=False)
        self.assertIn(done.returncode, (1, 2), done.stderr)
        self.assertNotIn("listening on", done.stdout)
        return done.stderr

    def connect(self, daemon: Daemon, patience: float = TIMEOUT, **options: Any) -> Client:
        return self.enterContext(Client(daemon.address, patience=patience, **options))

    def serve(self, outside: Outside, *externals: str) -> Worker:
        worker = Worker(self.client, dict.fromkeys(externals, outside))
        self.addCleanup(worker.close)
        self.addCleanup(outside.release_all)
        worker.wait_until_connected(TIMEOUT)
        return worker

    def answers(self, goal: str) -> list[str]:
        return lines(self.client.query(goal))

    def await_true(self, condition: Callable[[], object]) -> None:
        self.assertTrue(becomes(condition), self.last_logs())

    def await_equal(self, actual: Callable[[], object], expected: object) -> None:
        if not becomes(lambda: actual() == expected):
            self.assertEqual(actual(), expected, self.last_logs())

    def await_answers(self, goal: str, *expected: str) -> None:
        self.await_equal(lambda: self.answers(goal), sorted(expected))

    def last_logs(self) -> str:
        return "".join("\nretexd's last log lines:\n" + "".join(daemon.log[-15:]) for daemon in self._daemons)
