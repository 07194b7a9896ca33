"""Stored data opens in every later release. Never write a fixture again: mend the code that no longer reads it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from daemons import DaemonTest, lines
from outside import Outside
from retex import Blank, Compound, Fact, Iri, Literal, NotKept, Value, push

XSD = "http://www.w3.org/2001/XMLSchema#"
VALUES: list[Value] = [
    -5, -2**63, 2.5, True, "é\n", Literal("chat", language="fr"), Literal("042", datatype=XSD + "long"),
    Literal("2026-03-02T09:15:04Z", datatype=XSD + "dateTime"), Literal("x", datatype="urn:type"), Iri("urn:a"),
    Blank("b"), Compound("f", (1, Compound("g", ()), "é\n")),
]
LAST_COMMIT = 27
KEYS = {call: f"180b00ce72e72861-{number}" for call, number in {
    "charge(1)": 1797869802437524,
    "ship(1)": 1797869802437525,
    "greet(8)": 1797869802437528,
    "charge(2)": 1797869802854486,
    "ship(2)": 1797869802854488,
    "book(4)": 1797869802854489,
}.items()}


class FormatTest(DaemonTest):
    def open(self, fixture: str, *flags: str) -> None:
        (self.folder / "data").mkdir()
        with closing(sqlite3.connect(self.folder / "data" / "retex.db")) as database:
            database.executescript(Path(__file__).with_name(fixture).read_text(encoding="utf-8"))
        self.daemon = self.launch("--data=data", *flags)
        self.client = self.connect(self.daemon)


class FormatOneTest(FormatTest):
    def setUp(self) -> None:
        super().setUp()
        self.open("format_1.sql")
        self.outside = Outside()

    def finish_open_calls(self) -> None:
        self.serve(self.outside, "charge", "ship", "book", "greet")
        self.await_answers("booked(?id)", "booked(4).")
        self.await_equal(lambda: self.client.status().unfinished_undo_count, 0)

    def test_facts_and_times_are_as_they_were(self) -> None:
        self.assertCountEqual(map(repr, self.client.query("value(?x)")), [repr(Fact("value", x)) for x in VALUES])
        self.assertEqual(self.answers("(?s ?p ?o)"), ['<urn:eg:s> <urn:eg:p> "o" .'])
        self.assertEqual(self.answers("seen(?id, ?at)"), [f'seen(1, "2026-12-21T16:16:42.607Z"^^<{XSD}dateTime>).',
                                                          f'seen(2, "2026-12-21T16:16:42.962Z"^^<{XSD}dateTime>).'])
        self.assertEqual(self.answers("paid(?id, ?receipt)"), ['paid(1, "receipt 1").'])
        self.assertEqual(self.answers("vetted(?id, ?kind)"), ['vetted(8, kind("o", "x")).'])
        self.assertEqual(self.answers("held(?id)"), ["held(4)."])
        self.assertEqual(self.answers("binned(?id)"), ["binned(9)."])
        self.assertEqual(self.answers("mail(?id)"), [])

    def test_no_rule_counts_as_changed(self) -> None:
        """A fingerprint that no longer matches causes a repair, which is a commit."""
        self.assertEqual(self.client.commit().number, LAST_COMMIT + 1)
        status = self.client.status()
        self.assertEqual(status.rule_files, ["main.rules"])
        self.assertEqual((status.holding_instances, status.paused_instances, status.waiting_instances), (4, 1, 1))
        self.assertEqual(list(status.obstacles), [])

    def test_only_the_unfinished_calls_go_on(self) -> None:
        self.assertEqual([undo.reason for undo in self.client.status().unfinished_undos],
                         ["it follows the undo of a newer call", "no worker serves 'ship'"])
        self.finish_open_calls()
        tasks = self.outside.tasks()
        self.assertCountEqual(tasks, ["apply book(4)", "undo ship(2)", "undo charge(2)"])
        for task in tasks:
            self.assertEqual(self.outside.keys(task), [KEYS[task.split()[1]]])
        self.assertEqual(self.outside.begun("undo charge(2)")[0].outputs, ("receipt 2",))

    def test_holding_instances_are_undone_with_their_old_keys(self) -> None:
        self.finish_open_calls()
        calls = self.client.withdraw("order(1).", "claim(8).").calls
        self.assertEqual([(event.kind, event.key) for event in calls],
                         [("undone", KEYS[call]) for call in ("greet(8)", "ship(1)", "charge(1)")])

    def test_a_taken_push_comes_back(self) -> None:
        self.assertEqual(self.answers("seated(?name, ?seat)"), ['seated("Ann", 1).'])
        self.assertEqual(self.answers("free(?seat)"), [])
        self.client.withdraw('guest("Ann").', 'guest("Bob").')
        self.assertEqual(self.answers("free(?seat)"), ["free(1)."])

    def test_settled_instances_are_neither_run_again_nor_undone(self) -> None:
        """The mark of the rule without a name holds its printed form."""
        self.finish_open_calls()
        self.assertEqual(self.client.withdraw("signup(7).").calls, [])
        self.assertEqual(self.answers("welcomed(?id)"), ["welcomed(0).", "welcomed(7)."])
        self.assertEqual([task for task in self.outside.tasks() if "greet" in task], [])

    def test_a_retry_is_recognised(self) -> None:
        retry = self.client.commit(push(Fact("order", 1)), id="first order")
        self.assertEqual((retry.repeated, retry.number), (True, 1))

    def test_history_begins_with_the_first_commit_after_the_upgrade(self) -> None:
        self.assertRaisesRegex(NotKept, "begins with the next commit", self.client.query, "held(?id)", at=LAST_COMMIT)
        first = self.client.commit().number
        self.daemon.crash_and_restart()
        self.assertEqual(self.client.query("held(?id)", at=first), [Fact("held", 4)])
        self.assertCountEqual(map(repr, self.client.query("value(?x)", at=first)),
                              [repr(Fact("value", x)) for x in VALUES])


class FormatTwoTest(FormatTest):
    def setUp(self) -> None:
        super().setUp()
        self.open("format_2.sql", "--keep=all")

    def test_each_commit_is_as_it_was(self) -> None:
        self.assertEqual([lines(self.client.query("seen(?id)", at=at)) for at in range(5)],
                         [[], ["seen(1).", "seen(2)."], ["seen(1)."], ["seen(1)."], ["seen(1)."]])
        self.assertEqual(self.client.difference("(?s ?p ?o)", 3).removed,
                         [Fact("", Iri("urn:a"), Iri("urn:p"), Literal("02", datatype=XSD + "long"))])
        self.assertEqual([fact.relation for fact in self.client.query("Flies(tux)", at=3)], ["~Flies"])

    def test_clocks_go_on(self) -> None:
        """Their relations are named by a hash of the rule's printed form."""
        commit = self.client.withdraw("cold(2).")
        self.assertEqual((commit.number, lines(commit.removed)), (5, ["cold(2)."]))
        self.assertEqual(self.answers("listed(?id)"), ["listed(1).", "listed(2)."])
        self.assertEqual(self.client.push("cold(2).").added, [Fact("cold", 2)])
        self.assertEqual(lines(self.client.query("fresh(?id)", at=6)), ["fresh(1)."])
