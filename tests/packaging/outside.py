"""What the tests of Retex outside its checkout share. RETEX_PACKAGE names the Debian package."""

import atexit
import functools
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT = 1800

# No test may reach a daemon that it did not start, or a module of the checkout.
for variable in ("RETEX_SERVER", "PYTHONPATH"):
    os.environ.pop(variable, None)


def output_of(*command: str | Path, folder: Path | None = None, given: str = "", **variables: str) -> str:
    """Fails the test unless the command succeeds."""
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, input=given, capture_output=True,
                          encoding="utf-8", timeout=TIMEOUT, check=False)
    if done.returncode != 0:
        raise AssertionError(f"{command}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def package() -> Path:
    return Path(os.environ["RETEX_PACKAGE"]).resolve()


def package_field(name: str) -> str:
    return output_of("dpkg-deb", "--field", package(), name).strip()


@functools.cache
def installed() -> Path:
    """The package's /usr, unpacked once under a temporary root whose path has a space."""
    root = Path(tempfile.mkdtemp(prefix="retex root "))
    atexit.register(shutil.rmtree, root)
    output_of("dpkg-deb", "--extract", package(), root)
    return root / "usr"


def first_console_block(page: Path) -> str:
    return re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)[0]


class OutsideTest(unittest.TestCase):
    """Has an empty folder of its own."""

    maxDiff = None

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
