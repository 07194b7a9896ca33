"""What the tests of clusters share."""

import re
import subprocess

from cluster.mpirun import mpirun
from tools.programs import BIN, TIMEOUT, ProgramTest


def by_commit(output: str) -> list[list[str]]:
    """The lines of each commit, sorted: ranks print them in another order than one process."""
    commits: list[list[str]] = [[]]
    for line in output.splitlines():
        if line.startswith("commit "):
            commits.append([])
        commits[-1].append(line)
    return [sorted(lines) for lines in commits]


def figures(stats: str, title: str) -> list[float]:
    """A column of the table that --stats prints, by rank."""
    titles, *rows = (re.split(r"  +", line.strip()) for line in stats[stats.index("\nrank  ") + 1:].splitlines())
    return [float(row[titles.index(title)]) for row in rows]


class RanksTest(ProgramTest):
    @staticmethod
    def command(*words: str, ranks: int = 4) -> list[str]:
        return mpirun("-n", str(ranks), str(BIN / "retex"), "run", *words)

    def on_ranks(self, *words: str, ranks: int = 4, stdin: str = "") -> "subprocess.CompletedProcess[str]":
        return subprocess.run(self.command(*words, ranks=ranks), cwd=self.folder, input=stdin, capture_output=True,
                              text=True, timeout=2 * TIMEOUT, check=False)

    def assert_as_one_process(self, *words: str, ranks: int = 4) -> "subprocess.CompletedProcess[str]":
        """Gives the run of the cluster."""
        alone, together = self.retex("run", *words), self.on_ranks(*words, ranks=ranks)
        self.assertEqual(by_commit(together.stdout), by_commit(alone.stdout), together.stderr)
        self.assertEqual(together.returncode, alone.returncode, together.stderr)
        return together
