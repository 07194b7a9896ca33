"""Linear facts in the daemon: pushed, queried, watched, given back by a refused commit, and kept over a restart."""

import signal
import subprocess
from collections import Counter

from daemons import BIN, DaemonTest, in_background, lines
from outside import TIMEOUT
from retex import CommitRefused, Compound, Fact, Node, Watch, load, load_text, push

# Two coins buy a ticket. A `spin` never ends.
KIOSK = """
type linear coin(node, int).
type linear buy(node).
type linear ticket(node, int).
type linear spin(node, int).
type linear cargo(node, list node, array float, :(int, string)).

buy(A), coin(A, X), coin(A, Y) -o ticket(A, X + Y).
spin(A, N) -o spin(A, N + 1).
"""

# No rerun would repeat this one's draws, or the names of the nodes that it makes.
RAFFLE = """
type linear lot(node, int).
type linear draw(node).
type linear drawn(node, node).
type linear prize(node, int).
type linear claim(node).
type linear claimed(node, int).
type linear open(node).
type sponsor(node, int).
type linear thanks(node, int).

lot(@0, -1).
open(A).

[random => N | lot(A, N), draw(A)] -o exists B. (prize(B, N), drawn(A, B)).
claim(A), prize(A, N) -o claimed(A, N).
!sponsor(A, N) -o thanks(A, N).
"""
RAFFLE_GOALS = ("lot(?a, ?n)", "draw(?a)", "drawn(?a, ?b)", "prize(?a, ?n)", "claimed(?a, ?n)", "open(?a)",
                "sponsor(?a, ?n)", "thanks(?a, ?n)")

HERE = Node(0)
COIN = Fact("coin", HERE, 5)
COINS = "coin(?node, ?value)"


class LinearTest(DaemonTest):
    def start_meld(self, program: str, *flags: str) -> None:
        self.write("main.meld", program)
        self.daemon = self.launch("main.meld", *flags)
        self.client = self.connect(self.daemon)


class KioskTest(LinearTest):
    def follow(self, watch: Watch, answers: Counter[Fact], commit: int) -> None:
        while True:
            update = in_background(lambda: next(watch)).result(TIMEOUT)
            update.apply_to(answers)
            if update.commit >= commit:
                return

    def test_copies_are_pushed_queried_withdrawn_and_consumed(self) -> None:
        self.start_meld(KIOSK)
        self.assertEqual(self.client.push(COIN, COIN, "coin(@0, 5).", COIN).added, 4 * [COIN])
        self.assertEqual(self.client.query(COINS), 4 * [COIN])
        self.assertEqual(self.client.withdraw(COIN).removed, [COIN])
        bought = self.client.push("buy(@0).")
        self.assertEqual((bought.added, bought.removed), ([Fact("ticket", HERE, 10)], 2 * [COIN]))
        self.assertEqual(self.client.query("coin(@0, ?value)"), [COIN])
        self.assertEqual(self.client.query("coin(@1, ?value)"), [])

    def test_a_watch_counts_copies(self) -> None:
        self.start_meld(KIOSK, "--data=data")
        last = self.client.push(COIN, COIN).number
        answers: Counter[Fact] = Counter()
        with self.client.watch(COINS) as watch:
            self.follow(watch, answers, last)
            self.assertEqual(answers, {COIN: 2})
            self.follow(watch, answers, self.client.push(COIN).number)
            self.assertEqual(answers, {COIN: 3})
            self.daemon.crash_and_restart()
            self.follow(watch, answers, self.client.push("buy(@0).").number)
            self.assertEqual(answers, {COIN: 1})
            self.follow(watch, answers, self.client.withdraw(COIN).number)
            self.assertEqual(answers, {})

    def test_the_watch_command_counts_copies_over_a_restart(self) -> None:
        self.start_meld(KIOSK, "--data=data")
        self.client.push(COIN, COIN, COIN)
        watch = self.enterContext(subprocess.Popen([BIN / "retex", "watch", COINS, f"--server={self.daemon.address}"],
                                                   stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(watch.kill)

        def changes(count: int) -> list[str]:
            printed = (line.strip() for line in watch.stdout or () if not line.startswith("commit"))
            return in_background(lambda: [next(printed) for _ in range(count)]).result(TIMEOUT)

        self.assertEqual(changes(3), 3 * [f"+ {COIN}"])
        watch.send_signal(signal.SIGSTOP)
        self.daemon.crash_and_restart()
        self.client.push("buy(@0).")
        self.daemon.crash_and_restart()
        watch.send_signal(signal.SIGCONT)
        self.assertEqual(changes(2), 2 * [f"- {COIN}"])
        self.client.push("coin(@0, 1).")
        self.assertEqual(changes(1), ["+ coin(@0, 1)."])

    def test_values_travel_both_ways(self) -> None:
        self.start_meld(KIOSK)
        cargo = Fact("cargo", Node("New York"), [Node(7), Node("depot")], Compound("#", (0.5,)),
                     Compound(":", (3, "x")))
        self.assertEqual(str(cargo), 'cargo(@"New York", [@7, @depot], #[0.5], :(3, "x")).')
        self.client.push(cargo, str(cargo))
        answers = self.client.query("cargo(?a, [@7, ?last], ?b, ?c)")
        self.assertEqual([answer.arguments for answer in answers], 2 * [cargo.arguments])
        with self.assertRaisesRegex(CommitRefused, "node"):
            self.client.push(Fact("coin", 0, 5))

    def test_a_refused_commit_gives_back_what_it_consumed(self) -> None:
        self.start_meld(KIOSK, "--data=data", "--max-steps=1000")
        self.client.push(COIN, COIN)
        for restart in (False, True):
            with self.assertRaisesRegex(CommitRefused, "steps"):
                self.client.push("buy(@0).", "spin(@0, 0).")
            if restart:
                self.daemon.crash_and_restart()
            self.assertEqual(self.client.query(COINS), 2 * [COIN])
            self.assertEqual(self.answers("ticket(?a, ?n)") + self.answers("spin(?a, ?n)"), [])
        self.assertEqual(lines(self.client.push("buy(@0).").added), ["ticket(@0, 10)."])

    def test_a_dry_run_consumes_nothing(self) -> None:
        self.start_meld(KIOSK)
        self.client.push(COIN, COIN)
        self.assertEqual(self.client.commit(push("buy(@0)."), dry_run=True).removed, 2 * [COIN])
        self.assertEqual(self.client.query(COINS), 2 * [COIN])

    def test_constants_and_arguments_reach_the_program(self) -> None:
        self.start_meld("type linear note(node, list int, string).\nnote(@0, sizes, @arg1).\n",
                        "--const=sizes=[1,2]", "--", "--first")
        self.assertEqual(self.client.query("note(?a, ?b, ?c)"), [Fact("note", HERE, [1, 2], "--first")])

    def test_a_client_sends_what_a_program_includes(self) -> None:
        self.start("")
        self.write("parts/kiosk.meld", KIOSK + "include #more/coins.meld\n")
        self.write("parts/more/coins.meld", "coin(@0, 5).\n")
        self.client.load(self.write("shop.meld", "include #parts/kiosk.meld\n"))
        self.assertEqual(self.client.query(COINS), [COIN])
        self.assertIn("shop.meld", self.client.status().rule_files)


class RaffleTest(LinearTest):
    def state(self) -> list[str]:
        return [line for goal in RAFFLE_GOALS for line in self.answers(goal)]

    def start_raffle(self, *flags: str) -> None:
        """Leaves copies, new nodes, and an axiom's facts both withdrawn and standing."""
        self.start_meld(RAFFLE, "--data=data", *flags)
        self.assertEqual(self.state(), ["lot(@0, -1).", "open(@0)."])
        self.client.push("draw(@0).", "!sponsor(@1, 1).")
        self.client.withdraw("open(@0).")
        self.client.push(*(Fact("lot", HERE, number // 2) for number in range(60)))
        for _ in range(4):
            self.client.push(*5 * ["draw(@0)."])
        self.assertEqual((len(self.answers("lot(?a, ?n)")), len(self.answers("prize(?a, ?n)"))), (40, 21))

    def check_restart(self, cleanly: bool, *flags: str) -> None:
        self.start_raffle(*flags)
        self.daemon.words.append("--seed=99")
        for _ in range(2):
            before, last = self.state(), self.client.status().commit
            self.assertEqual(self.daemon.stop() if cleanly else self.daemon.kill(), 0 if cleanly else -signal.SIGKILL)
            self.daemon.start()
            self.assertEqual((self.state(), self.client.status().commit), (before, last))

            # The nodes that it made can still be reached, and a new one is none of them.
            nodes = {fact.arguments[1] for fact in self.client.query("drawn(?a, ?b)")}
            winner, lot = self.client.query("prize(?a, ?n)")[0].arguments
            self.assertEqual(self.client.push(Fact("claim", winner)).added, [Fact("claimed", winner, lot)])
            added = {fact.relation: fact for fact in self.client.push("draw(@0).", "!sponsor(@1, 1).").added}
            self.assertCountEqual(added, ["drawn", "prize"])
            self.assertNotIn(added["prize"].arguments[0], nodes)

    def test_after_a_clean_stop(self) -> None:
        self.check_restart(True)

    def test_after_a_crash(self) -> None:
        self.check_restart(False)

    def test_after_a_crash_with_snapshots_and_threads(self) -> None:
        self.check_restart(False, "--snapshot-after=1", "--threads=2")

    def test_an_unchanged_reload_fires_no_axiom(self) -> None:
        self.start_raffle()
        before = self.state()
        for change in (load(self.folder / "main.meld"), load_text("main.meld", RAFFLE + "// A comment.\n")):
            reloaded = self.client.commit(change)
            self.assertEqual((reloaded.added, reloaded.removed), ([], []))
            self.daemon.crash_and_restart()
            self.assertEqual(self.state(), before)
        self.daemon.process.send_signal(signal.SIGHUP)
        self.await_true(lambda: self.daemon.has_logged("reloaded"))
        self.assertEqual(self.state(), before)
