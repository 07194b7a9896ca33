"""Rules that run on demand, through the daemon."""

import subprocess

from daemons import BIN, DaemonTest, lines
from outside import TIMEOUT
from retex import Fact, load_text, push
from watch_test import next_of

REACH = """
@relation link(a, b) . @relation reaches(a, b) . @relation number(n) .
[reaches(?a, ?b) <- link(?a, ?b)] [reaches(?a, ?c) <- reaches(?a, ?b), link(?b, ?c)]
"""
THEORY = "all(x) (Quaker(x) => Pacifist(x)).\nall(x) (Hawk(x) => ~Pacifist(x)).\nQuaker(Dick).\n"


class DemandTest(DaemonTest):
    def retex(self, *words):
        return subprocess.run([BIN / "retex", *words, f"--server={self.daemon.address}"], capture_output=True,
                              text=True, timeout=TIMEOUT, check=True)

    def test_a_query_derives_only_what_it_needs(self):
        self.start(REACH)
        self.client.commit(*(push(Fact("link", n, n + 1)) for n in range(100)), deltas=False)
        self.assertEqual(self.answers("reaches(98, ?x)"), ["reaches(98, 100).", "reaches(98, 99)."])
        self.await_equal(lambda: self.client.status().facts, 102)

    def test_replies_and_watches_have_the_changes_of_a_lazy_relation(self):
        self.start(REACH, "--data=data")
        self.client.push("link(1, 2).")
        watch = self.enterContext(self.client.watch("reaches(1, ?x)"))
        self.assertEqual(lines(next_of(watch).added), ["reaches(1, 2)."])
        self.assertEqual(lines(self.client.push("link(2, 3).").added),
                         ["link(2, 3).", "reaches(1, 3).", "reaches(2, 3)."])
        self.assertEqual(lines(next_of(watch).added), ["reaches(1, 3)."])

    def test_the_first_answer_ends_an_endless_search(self):
        self.start(REACH + "[number(0) <- ] [number(?m) <- number(?n), addOne(?n, ?m)]")
        for strategy in ("breadth", "depth", "cost"):
            done = self.retex("query", "number(?n), greaterThan(?n, 5)", "--first", f"--strategy={strategy}")
            self.assertEqual(done.stdout, "6\n")

    def test_propositions_survive_a_crash_and_explain_themselves(self):
        self.start("", "--data=data")
        self.client.commit(load_text("t.snepslog", THEORY), push("hawk(DICK)."), push("~Pacifist(Henry)."))
        self.daemon.crash_and_restart()
        done = self.retex("query", "Pacifist(?x)", "--trace")
        self.assertEqual(sorted(done.stdout.lower().splitlines()),
                         ["pacifist(dick).", "~pacifist(dick).", "~pacifist(henry)."])
        self.assertIn("I wonder if Hawk(?).\n", done.stderr)
        self.assertRegex(done.stderr, r"(?is)contradiction: Pacifist\(Dick\).*\n  Quaker\(Dick\) is true, as asserted")
        self.assertEqual(self.retex("why", "~Pacifist(Henry)").stdout,
                         "Pacifist(Henry) is false, since it was pushed.\n")
        self.assertEqual(len(self.client.why("Pacifist(Dick).").sentences), 2)
