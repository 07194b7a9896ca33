"""Commits: deltas, ids, `after`, dry runs, streams and files."""

import math
import queue
from collections.abc import Iterator

from daemons import DaemonTest, in_background, lines
from outside import TIMEOUT, Outside
from retex import (Blank, Change, CommitRefused, Compound, Fact, IdReused, InvalidRequest, Iri, Literal, NotLast, Value,
                   load_text, push, withdraw)
from rules import PLAIN, SHOP, SHOP_EXTERNALS


class CommitsTest(DaemonTest):
    def test_commits_are_numbered_and_reply_with_their_deltas(self) -> None:
        self.start(PLAIN)
        first = self.client.push(Fact("order", 1, 10), "order(2, 1).")
        self.assertEqual((first.number, lines(first.added)), (1, ["large(1).", "order(1, 10).", "order(2, 1)."]))
        second = self.client.commit(withdraw("order(1, 10)."), push("order(3, 1)."))
        self.assertEqual((second.number, lines(second.added), lines(second.removed)),
                         (2, ["order(3, 1)."], ["large(1).", "order(1, 10)."]))
        quiet = self.client.commit(push("order(4, 40)."), deltas=False)
        self.assertEqual((quiet.number, quiet.added), (3, []))
        self.assertEqual(self.client.query_with_commit("large(?id)"), ([Fact("large", 4)], 3))

    def test_a_refused_commit_changes_nothing_and_uses_up_its_number(self) -> None:
        self.start(PLAIN)
        with self.assertRaisesRegex(CommitRefused, "ordr") as caught:
            self.client.push("order(1, 10).", "ordr(2, 10).")
        self.assertEqual(caught.exception.commit.number, 1)
        self.assertEqual(self.answers("order(?id, ?n)"), [])
        self.assertEqual(self.client.push("order(1, 10).").number, 2)

    def test_withdrawing_what_was_not_pushed_gets_a_warning(self) -> None:
        self.start(PLAIN)
        commit = self.client.withdraw("order(1, 10).")
        self.assertEqual((len(commit.warnings), commit.removed), (1, []))

    def test_every_kind_of_value_survives_a_restart(self) -> None:
        self.start("@relation cell(value) .", "--data=data")
        values: list[Value] = [
            0, 1, -2**63, 2**63 - 1, 2.5, math.inf, True, False, "", 'tea\n"ü"\0', Iri("http://example.org/a"),
            Blank("b"), Literal("thé", language="fr"), Literal("x", datatype="http://example.org/type"),
            Compound("pair", (1, Compound("box", ("x",)))),
        ]
        facts = {Fact("cell", value) for value in values}
        triple = Fact("", Iri("http://example.org/s"), Iri("http://example.org/p"), "o")
        self.assertEqual(set(self.client.push(*facts, triple).added), facts | {triple})
        self.daemon.crash_and_restart()
        self.assertEqual(set(self.client.query("cell(?x)")), facts)
        self.assertEqual(self.client.query("(?s ?p ?o)"), [triple])

    def test_queries(self) -> None:
        self.start(PLAIN)
        self.client.push(*(Fact("order", number, number) for number in range(12)))
        self.assertCountEqual(self.client.query("order(?id, ?n), large(?id)"), [Fact("?", 10, 10), Fact("?", 11, 11)])
        self.assertEqual(len(self.client.query("order(?id, ?n)", limit=5)), 5)
        with self.assertRaisesRegex(InvalidRequest, "ordr"):
            self.client.query("ordr(?id, ?n)")

    def test_after_demands_the_last_commit(self) -> None:
        self.start(PLAIN)
        self.assertEqual(self.client.commit(push("order(1, 1)."), after=0).number, 1)
        for wrong in (0, 2):
            with self.assertRaises(NotLast):
                self.client.commit(push("order(2, 1)."), after=wrong)
        self.assertEqual(self.client.query_with_commit("order(?id, ?n)"), ([Fact("order", 1, 1)], 1))


class IdsTest(DaemonTest):
    def check_repetition(self, restart: bool, *flags: str) -> None:
        self.start(PLAIN, "--data=data", *flags)
        first = self.client.commit(push("order(1, 10)."), id="a", after=0)
        self.client.withdraw("order(1, 10).")
        if restart:
            self.daemon.crash_and_restart()
        again = self.client.commit(push("order(1, 10)."), id="a", after=0)
        self.assertEqual((first.repeated, again.repeated, again.number), (False, True, first.number))
        with self.assertRaises(IdReused):
            self.client.commit(push("order(2, 10)."), id="a")
        self.assertEqual(self.answers("order(?id, ?n)"), [])

    def test_a_retry_applies_nothing(self) -> None:
        self.check_repetition(False)

    def test_a_retry_applies_nothing_after_a_restart(self) -> None:
        self.check_repetition(True)

    def test_a_retry_applies_nothing_after_a_restart_from_a_snapshot(self) -> None:
        self.check_repetition(True, "--snapshot-after=1")

    def test_the_id_of_a_refused_commit_stays_free(self) -> None:
        self.start(PLAIN)
        with self.assertRaises(CommitRefused):
            self.client.commit(push("late(1)."), id="a")
        self.client.commit(load_text("late.rules", "@relation late(id) ."))
        self.assertEqual(self.client.commit(push("late(1)."), id="a").added, [Fact("late", 1)])

    def test_only_the_newest_ids_are_remembered(self) -> None:
        self.start(PLAIN, "--remembered-ids=2")
        for name in "abc":
            self.client.commit(id=name)
        self.assertEqual([self.client.commit(id=name).repeated for name in "cba"], [True, True, False])

    def test_the_client_retries_a_commit_that_a_crash_cut_short(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        outside.hold("apply book(1)")
        commit = in_background(lambda: self.client.push("order(1)."))
        self.await_true(lambda: outside.begun("apply book(1)"))
        self.daemon.kill()
        outside.release_all()
        self.daemon.start()
        self.assertIn(Fact("order", 1), commit.result(TIMEOUT).added)
        self.await_answers("sold(?id)", "sold(1).")
        self.await_equal(outside.standing, ["book(1)", "charge(1)"])


class DryRunTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.start(SHOP, "--data=data")
        self.outside = Outside()
        self.serve(self.outside, *SHOP_EXTERNALS)

    def test_it_shows_what_the_commit_then_does(self) -> None:
        self.client.push("order(1).")
        changes = withdraw("order(1)."), push("order(2).")
        dry = self.client.commit(*changes, id="a", dry_run=True)
        self.assertEqual(self.outside.done, ["apply charge(1)", "apply book(1)"])
        self.assertEqual(self.answers("sold(?id)"), ["sold(1)."])
        self.assertEqual([f"{event.kind} {event.call}" for event in dry.calls],
                         ["undone book(1).", "undone charge(1).", "applied charge(2).", "applied book(2)."])
        real = self.client.commit(*changes, id="a")
        self.assertEqual((dry.number, lines(dry.added), lines(dry.removed)),
                         (real.number, lines(real.added), lines(real.removed)))
        self.assertIn(Fact("sold", 2), real.added)

    def test_it_says_where_it_needs_outputs(self) -> None:
        dry = self.client.commit(push("trip(1)."), dry_run=True)
        self.assertEqual([(event.kind, event.call) for event in dry.calls], [("needs_outputs", Fact("seat", 1))])
        self.assertEqual((dry.added, self.outside.done), ([Fact("trip", 1)], []))

    def test_it_leaves_no_rules_and_no_async_call(self) -> None:
        self.client.commit(load_text("more.rules", "@relation more(id) ."), push("parcel(1)."), dry_run=True)
        self.client.push("parcel(2).")
        self.await_answers("shipped(?id)", "shipped(2).")
        self.assertEqual(self.outside.done, ["apply wrap(2)", "apply ship(2)"])
        self.assertEqual(list(self.client.status().rule_files), ["main.rules"])


class StreamTest(DaemonTest):
    def test_replies_come_in_order_and_go_on_after_a_refusal(self) -> None:
        self.start(PLAIN, "--data=data")
        facts = [Fact("ordr" if number == 300 else "order", number, 1) for number in range(1, 601)]
        commits = list(self.client.commit_all([push(fact)] for fact in facts))
        self.assertEqual([commit.number for commit in commits], list(range(1, 601)))
        self.assertEqual([commit.number for commit in commits if commit.errors], [300])
        self.assertEqual([fact for commit in commits for fact in commit.added], facts[:299] + facts[300:])

    def test_a_reply_does_not_wait_for_the_next_request(self) -> None:
        self.start(PLAIN, "--data=data")
        source: queue.SimpleQueue[list[Change] | None] = queue.SimpleQueue()
        commits = self.client.commit_all(iter(source.get, None))
        for number in (1, 2):
            source.put([push(Fact("order", number, 1))])
            self.assertEqual(in_background(lambda: next(commits)).result(TIMEOUT).number, number)
        source.put(None)
        self.assertEqual(list(commits), [])

    def test_each_commit_is_applied_once_across_a_crash(self) -> None:
        self.start(PLAIN, "--data=data")
        self.client.push("order(0, 1).")
        moves = ([withdraw(Fact("order", number, 1)), push(Fact("order", number + 1, 1))] for number in range(1000))
        commits = self.client.commit_all(moves)
        results = [next(commits) for _ in range(100)]
        self.daemon.crash_and_restart()
        results += commits
        numbers = [commit.number for commit in results]
        self.assertEqual((len(numbers), numbers), (1000, sorted(set(numbers))))
        self.assertEqual([commit for commit in results if commit.warnings], [])
        self.assertEqual(self.answers("order(?id, ?n)"), ["order(1000, 1)."])

    def test_an_error_of_the_source_comes_after_the_commits_before_it(self) -> None:
        def source() -> Iterator[list[Change]]:
            yield [push("order(1, 1).")]
            raise KeyError("no more")

        self.start(PLAIN)
        commits = self.client.commit_all(source())
        self.assertEqual(next(commits).added, [Fact("order", 1, 1)])
        self.assertRaises(KeyError, next, commits)


class FilesTest(DaemonTest):
    def test_rules_are_loaded_with_their_includes_replaced_and_unloaded(self) -> None:
        self.start(PLAIN, "--data=data")
        self.client.push("order(1, 1).", "order(2, 2).")
        self.write("client/common/relations.rules", "@relation small(id: int) .")
        self.write("client/common/all.rules", "@include <relations.rules> .")
        rules = "@include <../common/all.rules> .\n[small: order(?id, ?n), le(?n, %d) -> small(?id)]"
        self.assertEqual(self.client.load(self.write("client/app/small.rules", rules % 1)).added, [Fact("small", 1)])
        self.assertEqual(self.client.load(self.write("client/app/small.rules", rules % 2)).added, [Fact("small", 2)])
        self.daemon.crash_and_restart()
        self.assertCountEqual(self.client.status().rule_files, ["main.rules", "small.rules"])
        self.assertEqual(lines(self.client.unload("small.rules").removed), ["small(1).", "small(2)."])

    def test_a_bad_file_is_refused_with_its_place(self) -> None:
        self.start(PLAIN)
        with self.assertRaises(CommitRefused) as caught:
            self.client.commit(load_text("main.rules", PLAIN + "[bad: ordr(?id) -> large(?id)]"))
        error = caught.exception.commit.errors[0]
        self.assertEqual((error.file, error.line, error.column), ("main.rules", 6, 7))
        self.assertIn(Fact("large", 1), self.client.push("order(1, 10).").added)

    def test_the_facts_of_a_data_file_are_pushed(self) -> None:
        self.start(PLAIN)
        commit = self.client.load(self.write("order.csv", "id,count\n1,10\n2,1\n"))
        self.assertEqual(lines(commit.added), ["large(1).", "order(1, 10).", "order(2, 1)."])

    def test_the_network_shows_rules_keys_and_transitions(self) -> None:
        self.start(SHOP)
        network = self.client.network()
        self.assertEqual([(rule.name, len(rule.key)) for rule in network.rules],
                         [("sell", 1), ("travel", 1), ("send", 1)])
        self.assertCountEqual([each.name for each in network.declarations if each.external], SHOP_EXTERNALS)
        self.assertTrue(any(node.transition and "charge" in node.label for node in network.nodes))
