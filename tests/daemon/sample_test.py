"""The order sample's one command prints what its README shows."""

import os
import re
import subprocess

from daemons import BIN, ROOT, DaemonTest
from outside import TIMEOUT


class SampleTest(DaemonTest):
    def test_serve(self) -> None:
        sample = ROOT / "samples" / "orders"
        [shown] = re.findall(r"^```text\n(.*?)^```", (sample / "README.md").read_text(encoding="utf-8"), re.M | re.S)
        environment = os.environ | {"RETEX_BIN_DIR": str(BIN), "TMPDIR": str(self.folder), "PYTHONPATH": ""}
        done = subprocess.run([sample / "serve"], cwd=self.folder, env=environment, capture_output=True, text=True,
                              timeout=2 * TIMEOUT, check=False)
        self.assertEqual((done.returncode, done.stdout), (0, shown), done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])
