"""The past can be asked for, by number or by time, also after a crash."""

import json
import subprocess
import time
from datetime import UTC, datetime

from daemons import BIN, DaemonTest, in_background, lines
from outside import TIMEOUT
from retex import Fact, InvalidRequest, NotKept, Update, load_text, push, withdraw
from rules import PLAIN
from watch_test import next_of

LARGE = "large(?id)"


def large(*ids):
    return [Fact("large", number) for number in ids]


class HistoryTest(DaemonTest):
    def start_with_orders(self, *flags):
        """Commit N has just order N, for N from 1 to 4."""
        self.start(PLAIN, "--data=data", *flags)
        self.client.push("order(1, 10).")
        for number in range(2, 5):
            self.client.commit(withdraw(Fact("order", number - 1, 10)), push(Fact("order", number, 10)))

    def retex(self, *words):
        return subprocess.run([BIN / "retex", *words, f"--server={self.daemon.address}"], capture_output=True,
                              text=True, timeout=TIMEOUT, check=False)

    def test_any_commit_and_any_difference_after_a_crash(self):
        self.start_with_orders()
        self.daemon.crash_and_restart()
        self.assertEqual([self.client.query(LARGE, at=at) for at in range(5)], [[], *map(large, range(1, 5))])
        self.assertEqual(self.client.difference(LARGE, 3, at=1), Update(1, False, large(1), large(3)))
        self.assertEqual(self.retex("query", LARGE, "--at=2").stdout, "large(2).\n")
        self.assertEqual(self.retex("query", LARGE, "--since=2").stdout, "- large(2).\n+ large(4).\n")

    def test_the_rules_are_those_of_that_time(self):
        self.start_with_orders()
        self.client.commit(load_text("more.rules", "@relation seen(id) . [seen(?id) <- order(?id, ?n)]"))
        self.client.unload("more.rules")
        self.assertEqual(lines(self.client.query("seen(?id)", at=5)), ["seen(4)."])
        self.assertRaisesRegex(InvalidRequest, r"'seen'.*\(as of commit 4\)", self.client.query, "seen(?id)", at=4)

    def test_a_time_stands_for_a_commit(self):
        self.start_with_orders()
        time.sleep(0.01)
        then = datetime.now(UTC)
        time.sleep(0.01)
        self.client.withdraw("order(4, 10).")
        self.assertEqual(self.client.query_with_commit(LARGE, at=then), (large(4), 4))
        self.assertEqual(self.retex("query", LARGE, f"--since={then.isoformat()}").stdout, "- large(4).\n")
        self.assertIn("no commit of that time is kept", self.retex("query", LARGE, "--at=2001-02-03").stderr)
        self.assertEqual(self.retex("query", LARGE, "--at=tuesday").returncode, 2)

    def test_sparql_results_of_the_past(self):
        self.start("", "--data=data")
        self.client.push('<urn:a> <urn:p> "x" .', '<urn:b> <urn:p> "y" .', "<urn:b> <urn:q> <urn:c> .")
        self.client.withdraw('<urn:a> <urn:p> "x" .')
        goal = "SELECT ?s ?t { ?s <urn:p> ?o OPTIONAL { ?s <urn:q>+ ?t } } ORDER BY DESC(?o)"
        self.assertEqual(self.retex("query", goal, "--at=1", "--format=csv").stdout, "s,t\nurn:b,urn:c\nurn:a,\n")
        self.assertEqual(json.loads(self.retex("query", "ASK { <urn:a> ?p ?o }", "--format=json").stdout)["boolean"],
                         False)

    def test_what_is_not_kept_says_so(self):
        self.start_with_orders("--keep=2")
        self.assertEqual(self.client.query(LARGE, at=3), large(3))
        for words in (("query", LARGE, "--at=2"), ("query", LARGE, "--since=2"), ("watch", LARGE, "--since=2")):
            done = self.retex(*words)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn("commit 2 is gone: the history begins with commit 3", done.stderr)
        self.assertRaisesRegex(NotKept, "the last one is 4", self.client.query, LARGE, at=5)
        self.assertTrue(next_of(self.enterContext(self.client.watch(LARGE, resume_after=1))).reset)

    def test_without_a_data_folder_there_is_no_history(self):
        self.start(PLAIN)
        self.assertRaisesRegex(NotKept, "without --data", self.client.query, LARGE, at=0)
        self.assertIn("--keep needs --data", self.refusal("--keep=5"))

    def test_a_watch_resumes_commit_by_commit_and_then_goes_on(self):
        self.start_with_orders()
        self.daemon.crash_and_restart()
        watch = self.enterContext(self.client.watch(LARGE, since=2))
        self.assertEqual([next_of(watch), next_of(watch)],
                         [Update(3, False, large(3), large(2)), Update(4, False, large(4), large(3))])
        self.client.withdraw("order(4, 10).")
        self.assertEqual(next_of(watch), Update(5, False, [], large(4)))
        self.assertEqual(next_of(self.enterContext(self.client.watch(LARGE, resume_after=1))),
                         Update(5, False, [], large(1)))

    def test_the_command_resumes_too(self):
        self.start_with_orders()
        command = [BIN / "retex", "watch", LARGE, "--since=2", f"--server={self.daemon.address}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as watcher:
            def read(count):
                return "".join(in_background(watcher.stdout.readline).result(TIMEOUT) for _ in range(count))
            try:
                self.assertEqual(read(6), "commit 3\n- large(2).\n+ large(3).\ncommit 4\n- large(3).\n+ large(4).\n")
                self.daemon.crash_and_restart()
                self.client.withdraw("order(4, 10).")
                self.client.push("order(4, 10).")
                self.assertEqual(read(4), "commit 5\n- large(4).\ncommit 6\n+ large(4).\n")
            finally:
                watcher.kill()

    def test_clocks_of_rules_survive_a_crash_and_those_of_goals_start_afresh(self):
        self.start(PLAIN + "@relation calm(id) . [order(?id, ?n), always(noValue(note(?id, ?t))) -> calm(?id)]",
                   "--data=data")
        self.client.push("order(1, 1).", "order(2, 1).")
        self.client.push('note(2, "late").')
        last = self.client.withdraw('note(2, "late").').number
        self.daemon.crash_and_restart()
        self.assertEqual(self.answers("calm(?id)"), ["calm(1)."])
        goal = "order(?id, 1), next(calm(?id))"
        self.assertTrue(next_of(self.enterContext(self.client.watch(goal, resume_after=last))).reset)
        self.assertIn("no clocks of goals", self.retex("watch", goal, "--since=1").stderr)
        self.client.commit()
        self.assertEqual(self.answers("calm(?id)"), ["calm(1)."])

    def test_a_patch_goes_in_and_comes_out(self):
        self.start("[(?a <urn:p> ?b) -> (?b <urn:q> ?a)]")
        patch = self.write("day.rdfp", "TX .\nA <urn:a> <urn:p> <urn:b> .\nTC .\n")
        self.assertCountEqual(self.retex("push", patch, "--output=patch").stdout.splitlines(),
                              ["# commit 1", "TX .", "A <urn:a> <urn:p> <urn:b> .", "A <urn:b> <urn:q> <urn:a> .",
                               "TC ."])

    def test_a_backup_has_the_history(self):
        self.start_with_orders()
        (self.folder / "copy").mkdir()
        self.client.backup(self.folder / "copy" / "retex.db")
        self.assertEqual(self.connect(self.launch("--data=copy")).query(LARGE, at=2), large(2))

    def test_an_endless_query_of_the_past_holds_up_neither_commits_nor_the_stop(self):
        self.start(PLAIN + """@relation n(x) . @relation m(x) . @relation none(x) . [n(?x) <- order(?x, ?y)]
            [n(?y) <- n(?x), lessThan(?x, 3000), addOne(?x, ?y)]
            [none(?a) <- n(?a), n(?b), n(?c), sum(?a, ?b, ?s), sum(?s, ?c, ?t), lessThan(?t, 0)]""",
                   "--data=data", "--max-steps=0")
        self.client.commit(push("order(1, 1)."), deltas=False)
        asking = in_background(lambda: self.connect(self.daemon, patience=0).query("none(?x)", at=1))
        for number in range(2, 50):
            self.client.commit(push(Fact("order", number, 10)), deltas=False)
        self.assertFalse(asking.done())
        self.assertEqual(self.daemon.stop(), 0)
        self.assertIsNotNone(asking.exception(TIMEOUT))
