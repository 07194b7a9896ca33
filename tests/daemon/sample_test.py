"""The samples that need the daemon do what their READMEs say."""

import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

from daemons import BIN, ROOT, DaemonTest, in_background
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

    def test_the_follower_misses_no_commit_while_it_and_the_daemon_are_down(self) -> None:
        sample = ROOT / "samples" / "follower"
        daemon = self.launch(str(sample / "fleet.rules"), str(sample / "fleet.ttl"), "--data=data")

        def follow_for(count):
            command = [sys.executable, "-B", sample / "follow.py", daemon.address, self.folder / "grounded.db"]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as follower:
                try:
                    return [in_background(follower.stdout.readline).result(TIMEOUT).strip() for _ in range(count)]
                finally:
                    follower.kill()

        self.assertEqual(follow_for(1), ["commit 0: 0 grounded, 0 back on the road"])
        subprocess.run([BIN / "retex", "push", sample / "week.changes", f"--server={daemon.address}"], check=True,
                       capture_output=True, timeout=TIMEOUT)
        daemon.crash_and_restart()
        self.assertEqual(follow_for(3), ["commit 1: 1 grounded, 0 back on the road",
                                         "commit 2: 1 grounded, 0 back on the road",
                                         "commit 3: 0 grounded, 1 back on the road"])
        with closing(sqlite3.connect(self.folder / "grounded.db")) as database:
            self.assertEqual(database.execute("SELECT * FROM grounded").fetchall(), [("urn:fleet:van2", None)])
