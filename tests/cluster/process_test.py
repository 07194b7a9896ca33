"""What a case cannot say of a cluster: lost ranks, pipes, wrong calls, and how evenly the facts are shared."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

from cluster.mpirun import mpirun
from cluster.ranks import RanksTest, figures
from tools.programs import BIN, ROOT, TIMEOUT

CLOSURE = str(ROOT / "tools/bench/closure/program.rules")


def edge(start: int, end: int) -> str:
    return f"<http://example.org/n{start}> <http://example.org/depends> <http://example.org/n{end}> .\n"


def rank_of(launcher: int, rank: int) -> int:
    """The process of a rank that this launcher has started."""
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if f"PPid:\t{launcher}\n" not in (process / "status").read_text():
                continue
            if f"OMPI_COMM_WORLD_RANK={rank}".encode() in (process / "environ").read_bytes().split(b"\0"):
                return int(process.name)
    raise LookupError(f"no rank {rank}")


class Processes(RanksTest):
    def launch(self, *words: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen(self.command(*words), cwd=self.folder, text=True, stdin=subprocess.PIPE,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.enterContext(process)
        self.addCleanup(process.terminate)
        return process

    def test_an_rdf_file_shares_no_blank_node_with_rules_or_earlier_facts(self) -> None:
        self.write("p.rules", "@relation v(x) .\n[(_:a <urn:p> ?x) -> v(?x)]\n")
        # So many terms that rank 0 forgets those that it does not need.
        self.write("v.facts", "v(f(_:b)).\n" + "".join(f'v("{at}").\n' for at in range(40_000)))
        self.write("d.nt", "_:a <urn:p> _:b .\n")
        together = self.assert_as_one_process("p.rules", "v.facts", "d.nt", "--output=all", ranks=2)
        self.assertIn("_:a_2 <urn:p> _:b_2 .", together.stdout.splitlines())

    def test_a_lost_rank_ends_the_run_without_an_answer(self) -> None:
        self.write("ring.nt", "".join(edge(at, (at + 1) % 50) for at in range(50)))
        for rank in (0, 2):
            with self.subTest(rank=rank):
                process = self.launch(CLOSURE, "ring.nt", "--changes=-")
                process.stdin.write(f"- {edge(7, 7)}commit\n")
                process.stdin.flush()
                while "changes nothing" not in (line := process.stderr.readline()):
                    self.assertNotEqual(line, "")
                os.kill(rank_of(process.pid, rank), signal.SIGKILL)
                output, errors = process.communicate(timeout=TIMEOUT)
                self.assertEqual(output, "")
                self.assertNotEqual(process.returncode, 0)
                self.assertIn(f"rank {rank}", errors)

    def test_a_pipe_gets_each_commit_before_it_sends_the_next(self) -> None:
        process = self.launch(CLOSURE, "--changes=-", "--output=deltas", "--only=ex:needs")
        self.assertEqual(process.stdout.readline(), "commit 0\n")
        process.stdin.write(f"+ {edge(1, 2)}commit\n")
        process.stdin.flush()
        self.assertEqual(process.stdout.readline(), "commit 1\n")
        self.assertEqual(process.stdout.readline(), "+ " + edge(1, 2).replace("depends", "needs"))
        self.assertEqual(process.communicate(timeout=TIMEOUT)[0], "")
        self.assertEqual(process.returncode, 0)

    def test_an_error_is_printed_once(self) -> None:
        self.write("ring.nt", "".join(edge(at, (at + 1) % 200) for at in range(200)))
        self.write("bad.rules", "[(?a ?b) -> ]")
        self.write("late.nt", "".join(edge(at, 0) for at in range(30000)) + "oops\n")
        self.write("bad.changes", "commit\nfly\n")
        for words, status, message in (
            (["bad.rules"], 1, "bad.rules:1:"),
            ([CLOSURE, "late.nt"], 1, "late.nt:30001:"),
            ([CLOSURE, "missing.nt"], 1, "missing.nt: error"),
            ([CLOSURE, "--changes=missing.changes"], 1, "missing.changes: error"),
            ([CLOSURE, "ring.nt", "--changes=bad.changes"], 1, "bad.changes:2:"),
            ([CLOSURE, "ring.nt", "--max-steps=5000"], 1, "5000 steps"),
            ([CLOSURE, "--outptu=all"], 2, "--outptu"),
            ([CLOSURE, "--watch=(?a ?b ?c)"], 2, "--watch needs one process"),
        ):
            with self.subTest(words=words):
                done = self.on_ranks(*words)
                self.assertEqual((done.returncode, done.stdout, done.stderr.count(message)), (status, "", 1),
                                 done.stderr)

    def test_ranks_with_different_rules_do_not_run(self) -> None:
        (self.folder / "far").mkdir()
        self.write("own.rules", "[(?a ?p ?b) -> (?b ?p ?a)]")
        self.write("far/own.rules", "[(?a ?p ?b) -> (?a ?p ?a)]")
        run = [str(BIN / "retex"), "run", "own.rules"]
        done = subprocess.run(mpirun("-n", "1", *run, ":", "-n", "1", "-wdir", str(self.folder / "far"), *run),
                              cwd=self.folder, capture_output=True, text=True, timeout=TIMEOUT, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertIn("rank 1 has read other rules than rank 0", done.stderr)

    def test_no_rank_has_all_facts_or_terms(self) -> None:
        pairs = 30000
        self.write("pairs.nt", "".join(edge(2 * at, 2 * at + 1) for at in range(pairs)))
        stats = self.assert_as_one_process(CLOSURE, "pairs.nt", "--stats", "--output=all").stderr
        self.assertEqual(sum(figures(stats, "facts")), 2 * pairs)
        self.assertLess(max(figures(stats, "facts")), 0.3 * 2 * pairs)
        self.assertLess(max(figures(stats, "terms")), 0.5 * 2 * pairs)
        self.assertGreater(min(figures(stats, "tokens sent")), 0)

    def test_links_outlive_the_terms_that_ranks_collect(self) -> None:
        size = 20000
        waves = [[edge(at, at + 1) for at in range(first, first + 2 * size, 2)]
                 for first in range(0, 12 * size, 2 * size)]
        commits = ["".join(["- " + line for line in old] + ["+ " + line for line in new]) + "commit\n"
                   for old, new in zip([[], *waves], waves)]
        self.write("waves.changes", "".join(commits))
        stats = self.assert_as_one_process(CLOSURE, "--changes=waves.changes", "--stats", ranks=2).stderr
        # Of the two terms of an edge, each rank meets one and a half on average, unless it forgets them.
        self.assertLess(sum(figures(stats, "terms")), 0.8 * 3 * size * len(waves))

    def test_a_long_answer_is_whole_beside_a_refused_commit(self) -> None:
        self.write("ring.nt", "".join(edge(at, (at + 1) % 300) for at in range(300)))
        self.write("bad.changes", "+ oops\n")
        done = self.assert_as_one_process(CLOSURE, "ring.nt", "--changes=bad.changes")
        self.assertEqual((done.returncode, done.stdout.count("\n")), (1, 300 * 300))

    def test_one_rank_is_an_ordinary_run(self) -> None:
        self.assertIn("peak memory:", self.on_ranks(CLOSURE, "--stats", ranks=1).stderr)
