"""Clients that commit at once get the result of some serial order."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from daemons import DaemonTest, lines
from retex import Change, Commit, Fact, NotLast, push, withdraw

CLIENTS = 8

# Which claim gets a seat depends on the order of the commits.
RULES = """
@relation claim(client: int, seat: int) .
@relation taken(seat: int) .
@relation seated(client: int, seat: int) .
@relation edge(from: int, to: int) .
@relation path(from: int, to: int) .
@relation counter(value: int) .
[seat: claim(?client, ?seat) & noValue(taken(?seat)) & ins:taken(?seat) -> seated(?client, ?seat)]
[step: edge(?a, ?b) -> path(?a, ?b)]
[walk: path(?a, ?b), edge(?b, ?c) -> path(?a, ?c)]
"""


def outcome(commit: Commit) -> object:
    return commit.number, lines(commit.added), lines(commit.removed), len(commit.warnings), commit.errors


class ConcurrencyTest(DaemonTest):
    def commit_at_random(self, number: int) -> list[tuple[Commit, list[Change]]]:
        """Half of the clients use a stream."""
        chance = random.Random(number)
        client = self.connect(self.daemon)
        commits = [[chance.choice((push, withdraw))(Fact("claim", number, chance.randrange(4))),
                    chance.choice((push, withdraw, withdraw))(Fact("edge", chance.randrange(6), chance.randrange(6)))]
                   for _ in range(100)]
        results = client.commit_all(commits) if number % 2 else (client.commit(*changes) for changes in commits)
        return list(zip(results, commits, strict=True))

    def test_a_replay_in_the_order_of_the_numbers_gives_the_same_deltas(self) -> None:
        self.start(RULES, "--data=data")
        with ThreadPoolExecutor(CLIENTS) as pool:
            histories = list(pool.map(self.commit_at_random, range(CLIENTS)))
        for history in histories:
            numbers = [commit.number for commit, _ in history]
            self.assertEqual(numbers, sorted(numbers))
        merged = sorted((entry for history in histories for entry in history), key=lambda entry: entry[0].number)

        alone = self.connect(self.launch("main.rules"))
        for commit, changes in merged:
            self.assertEqual(outcome(commit), outcome(alone.commit(*changes)))
        self.daemon.crash_and_restart()
        for goal in ("seated(?client, ?seat)", "path(?a, ?b)"):
            self.assertEqual(self.answers(goal), lines(alone.query(goal)))

    def count_up(self, times: int) -> None:
        client = self.connect(self.daemon)
        while times:
            [counter], last = client.query_with_commit("counter(?n)")
            [value] = counter.arguments
            assert isinstance(value, int)
            with suppress(NotLast):
                client.commit(withdraw(counter), push(Fact("counter", value + 1)), after=last)
                times -= 1

    def test_after_loses_no_update(self) -> None:
        self.start(RULES, "--data=data")
        self.client.push("counter(0).")
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(self.count_up, [10] * CLIENTS))
        self.assertEqual(self.answers("counter(?n)"), [f"counter({10 * CLIENTS})."])

    def test_one_id_from_all_clients_is_one_commit(self) -> None:
        self.start(RULES, "--data=data")
        with ThreadPoolExecutor(CLIENTS) as pool:
            commits = list(pool.map(lambda _: self.client.commit(push("counter(0)."), id="once"), range(CLIENTS)))
        self.assertEqual(sorted((commit.number, commit.repeated) for commit in commits),
                         [(1, False)] + [(1, True)] * (CLIENTS - 1))
