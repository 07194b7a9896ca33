"""What the tests of the programs share. RETEX_BIN_DIR names the folder with the programs."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("RETEX_BIN_DIR", ROOT / "build" / "bin")).resolve()
TIMEOUT = 60

# No test may reach a daemon that it did not start.
os.environ.pop("RETEX_SERVER", None)


def run_in(folder: Path, program: str, *words: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(
        [str(BIN / program), *words], cwd=folder, capture_output=True, text=True, timeout=TIMEOUT, check=False
    )


class ProgramTest(unittest.TestCase):
    """Runs the programs in an empty folder of the test's own."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def retex(self, *words: str) -> "subprocess.CompletedProcess[str]":
        return run_in(self.folder, "retex", *words)

    def start(self, *words: str, **streams: Any) -> "subprocess.Popen[str]":
        """Starts `retex` with pipes for the streams that are not given. It is killed at the end of the test."""
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [str(BIN / "retex"), *words]
        environment = os.environ | {"TERM": "xterm"}
        process = subprocess.Popen(command, cwd=self.folder, env=environment, text=True, **(pipes | streams))
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process
