"""Watches have no gap, and a slow one holds nothing up."""

import random
from collections.abc import Iterator

import grpc
from daemons import DaemonTest, in_background
from outside import TIMEOUT
from retex import CommitRefused, Fact, InvalidRequest, Update, Watch, push, withdraw
from retex.v1 import retex_pb2 as pb
from rules import PLAIN

NOTES = "note(?id, ?text)"


def next_of(watch: Watch) -> Update:
    return in_background(lambda: next(watch)).result(TIMEOUT)


def follow(watch: Watch, answers: set[Fact], last_commit: int) -> None:
    while True:
        update = next_of(watch)
        update.apply_to(answers)
        if update.commit >= last_commit:
            return


class WatchTest(DaemonTest):
    def watch(self, goal: str, resume_after: int | None = None) -> Watch:
        return self.enterContext(self.client.watch(goal, resume_after=resume_after))

    def flood_until_cut_off(self) -> int:
        """Commits until the daemon's and gRPC's buffers are full. The result is the last commit."""
        for number in range(1, 2000):
            commit = self.client.commit(push(Fact("note", number, "x" * 100_000)), deltas=False)
            if self.client.status().watches == 0:
                return commit.number
        self.fail("the watch was never cut off")

    def test_the_answers_now_and_then_each_change(self) -> None:
        self.start(PLAIN)
        self.client.push("order(1, 10).")
        watch = self.watch("large(?id)")
        self.assertEqual(next_of(watch), Update(1, True, [Fact("large", 1)], []))
        self.client.push("order(2, 1).")
        self.client.commit(push("order(3, 30)."), dry_run=True)
        self.assertRaises(CommitRefused, self.client.push, "order(4, 40).", "ordr(4).")
        self.client.commit(withdraw("order(1, 10)."), push("order(5, 50)."))
        self.assertEqual(next_of(watch), Update(4, False, [Fact("large", 5)], [Fact("large", 1)]))

    def test_watches_that_start_among_commits_miss_none(self) -> None:
        self.start(PLAIN, "--data=data")
        commits = self.client.commit_all([push(Fact("order", number, 10))] for number in range(1, 601))
        starts = set(random.Random(1).sample(range(1, 300), 5))
        watches = []
        for commit in commits:
            if commit.number in starts:
                watch = self.watch("large(?id)")
                watches.append((watch, next_of(watch)))
        for watch, first in watches:
            self.assertCountEqual(first.added, [Fact("large", number) for number in range(1, first.commit + 1)])
            for number in range(first.commit + 1, 601):
                self.assertEqual(next_of(watch), Update(number, False, [Fact("large", number)], []))

    def test_an_update_that_is_larger_than_a_message_arrives_whole(self) -> None:
        self.start(PLAIN)
        notes = [Fact("note", number, "x" * 100_000) for number in range(60)]
        for note in notes:
            self.client.commit(push(note), deltas=False)
        self.assertEqual(set(next_of(self.watch(NOTES)).added), set(notes))
        self.assertEqual(set(self.client.query(NOTES)), set(notes))

    def test_a_slow_subscriber_is_cut_off_and_told_where_to_resume(self) -> None:
        self.start(PLAIN, "--watch-buffer=256K")
        channel = self.enterContext(grpc.insecure_channel(self.daemon.address, [("grpc.http2.bdp_probe", 0)]))
        call = channel.unary_stream("/retex.v1.Retex/Watch", pb.WatchRequest.SerializeToString,
                                    pb.WatchReply.FromString)
        replies: Iterator[pb.WatchReply] = call(pb.WatchRequest(goal=NOTES), timeout=TIMEOUT)
        next(replies)
        last = self.flood_until_cut_off()
        *updates, end = replies
        self.assertTrue(end.cut_off.reason)
        sent = end.cut_off.resume_after
        self.assertLess(sent, last)
        self.assertEqual([reply.update.commit for reply in updates], list(range(1, sent + 1)))
        answers = {Fact("note", number, "x" * 100_000) for number in range(1, sent + 1)}
        follow(self.watch(NOTES, resume_after=sent), answers, last)
        self.assertTrue(answers == set(self.client.query(NOTES)))

    def test_the_client_resumes_after_a_cut_off(self) -> None:
        self.start(PLAIN, "--watch-buffer=256K")
        watch = self.watch(NOTES)
        next_of(watch)
        answers: set[Fact] = set()
        follow(watch, answers, self.flood_until_cut_off())
        self.assertTrue(answers == set(self.client.query(NOTES)))

    def test_the_client_resumes_after_a_crash(self) -> None:
        self.start(PLAIN, "--data=data")
        self.client.push("order(1, 10).", "order(2, 10).")
        watch = self.watch("large(?id)")
        answers = set(next_of(watch).added)
        self.daemon.crash_and_restart()
        follow(watch, answers, self.client.commit(withdraw("order(1, 10)."), push("order(3, 10).")).number)
        self.assertEqual(answers, {Fact("large", 2), Fact("large", 3)})

    def test_closing_ends_the_iteration_and_frees_the_watch(self) -> None:
        self.start(PLAIN)
        watch = self.watch("large(?id)")
        next_of(watch)
        rest = in_background(lambda: list(watch))
        self.await_equal(lambda: self.client.status().watches, 1)
        watch.close()
        self.assertEqual(rest.result(TIMEOUT), [])
        self.await_equal(lambda: self.client.status().watches, 0)

    def test_a_bad_goal_is_an_error(self) -> None:
        self.start(PLAIN)
        with self.assertRaisesRegex(InvalidRequest, "lrge"):
            next_of(self.watch("lrge(?id)"))
