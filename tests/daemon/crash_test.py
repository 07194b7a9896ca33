"""Kills the daemon, or the worker, at seeded points, and checks that nothing is lost, half done or left standing.

RETEX_CRASHES is the number of kills of each, and RETEX_SEED picks the points and the commits. The threads' own
timing is not seeded.
"""

import itertools
import os
import random
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from daemons import DaemonTest, in_background
from ledger import EXTERNALS, POINTS, RULES, Ledger, Trap
from outside import TIMEOUT
from retex import Client, Fact, Unavailable, Worker, push, withdraw
from writer import PUSHED_GOALS, Writer

CRASHES = int(os.environ.get("RETEX_CRASHES", "20"))
SEED = int(os.environ.get("RETEX_SEED", "1"))
HEAD_GOALS = ("sold(?id)", "thanked(?id)", "shipped(?id)")
BALLAST_BYTES = 2_000_000
BALLAST = {Fact("ballast", number, random.Random(number).randbytes(BALLAST_BYTES // 200).hex())
           for number in range(100)}
CHURN = {Fact("ballast", number, "") for number in range(1000)}


class CrashTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.start(RULES, "--data=data", "--snapshot-after=1", "--remembered-ids=100")
        self.chance = random.Random(SEED)
        self.writers = [Writer(number, SEED) for number in range(2)]
        self.ledger_file = self.folder / "ledger.db"
        self.ledger = self.enterContext(closing(Ledger(self.ledger_file)))

    def rounds(self, points: tuple[str, ...]) -> Iterator[str]:
        """Each point comes up equally often."""
        order = [points[index % len(points)] for index in range(CRASHES)]
        self.chance.shuffle(order)
        yield from order
        print(f"\n{CRASHES} kills, {sum(writer.commits for writer in self.writers)} commits, seed {SEED}:",
              dict(sorted(Counter(order).items())), file=sys.stderr)

    def write_while(self, wait_for_crash: Callable[[], object]) -> None:
        enough = threading.Event()

        def write(writer: Writer) -> None:
            with Client(self.daemon.address, patience=0) as client, suppress(Unavailable):
                while not enough.is_set():
                    writer.commit_next(client)

        running = [in_background(partial(write, writer)) for writer in self.writers]
        try:
            wait_for_crash()
        finally:
            enough.set()
            for each in running:
                each.result(TIMEOUT)

    def facts(self, goals: tuple[str, ...]) -> set[Fact]:
        return {fact for goal in goals for fact in self.client.query(goal)}

    def check_commits(self) -> None:
        """Each acknowledged commit is there. One in doubt is whole or absent, and a retry tells which."""
        stored = self.facts(PUSHED_GOALS)
        for writer in self.writers:
            self.assertGreaterEqual(self.client.status().commit, writer.last_number)
            own = set(filter(writer.owns, stored))
            is_there = writer.in_doubt is not None and own == writer.in_doubt.facts
            if not is_there:
                self.assertEqual(own, writer.facts)
            if writer.in_doubt is not None:
                self.assertEqual(writer.send(self.client).repeated, is_there)

    def check_ledger(self) -> None:
        """Once all is quiet, the calls that stand are exactly those of the instances that hold or are settled."""
        heads = {head for writer in self.writers for head in writer.expected_heads()}

        def differences() -> dict[str, object]:
            status = self.client.status()
            receipts = {fact.arguments[0] for fact in self.client.query("receipt(?key)")}
            standing = self.ledger.standing()
            found = {
                "unfinished undos": list(status.unfinished_undos),
                "paused instances": status.paused_instances,
                "wrong or missing heads": self.facts(HEAD_GOALS) ^ heads,
                "calls of no instance": {key: call for key, call in standing.items() if key not in receipts},
                "receipts of no call": receipts - standing.keys(),
            }
            return {name: value for name, value in found.items() if value}

        self.await_equal(differences, {})


class DaemonCrashTest(CrashTest):
    def test_killing_the_daemon(self) -> None:
        trap = Trap(self.kill_and_wait)
        ledger = self.enterContext(closing(Ledger(self.ledger_file, trap)))
        self.enterContext(Worker(self.connect(self.daemon), dict.fromkeys(EXTERNALS, ledger)))
        for point in self.rounds((*POINTS, "commit", "snapshot")):
            if point == "commit":
                self.write_while(self.kill_among_commits)
            elif point == "snapshot":
                self.write_while(self.kill_in_snapshot)
            else:
                trap.set(point, self.chance.randint(1, 6))
                self.write_while(lambda: self.daemon.process.wait(TIMEOUT))
            self.assertEqual(self.daemon.wait(), -signal.SIGKILL, self.last_logs())
            self.restart()
            self.check_commits()
            if point == "snapshot":
                self.check_and_drop_ballast()
            # At times the next kill comes while the daemon is still putting the last one right.
            if self.chance.random() < 0.7:
                self.check_ledger()
        self.check_ledger()
        self.assertEqual(self.ledger.faults(), [])

    def kill_and_wait(self) -> None:
        process = self.daemon.process
        process.kill()
        process.wait()

    def restart(self) -> None:
        self.daemon.start()
        self.client.close()
        self.client = self.connect(self.daemon)

    def kill_among_commits(self) -> None:
        last = sum(writer.commits for writer in self.writers) + self.chance.randint(1, 20)
        self.await_true(lambda: sum(writer.commits for writer in self.writers) >= last)
        time.sleep(self.chance.uniform(0, 0.005))
        self.kill_and_wait()

    def kill_in_snapshot(self) -> None:
        """Small changes make a snapshot due. It has the ballast, so it is nearly all that the daemon writes."""
        self.client.commit(*map(push, BALLAST), deltas=False)
        goal = self.bytes_written() + self.chance.uniform(0.3, 1) * BALLAST_BYTES
        deadline = time.monotonic() + TIMEOUT
        with Client(self.daemon.address, patience=0) as client:
            churning = in_background(lambda: [client.commit(*map(change, CHURN), deltas=False)
                                              for change in itertools.cycle((push, withdraw))])
            while self.bytes_written() < goal:
                self.assertLess(time.monotonic(), deadline, "no snapshot was written")
            self.kill_and_wait()
            self.assertRaises(Unavailable, churning.result, TIMEOUT)

    def bytes_written(self) -> int:
        counters = Path(f"/proc/{self.daemon.process.pid}/io").read_text().split()
        return int(counters[counters.index("wchar:") + 1])

    def check_and_drop_ballast(self) -> None:
        stored = self.facts(("ballast(?id, ?text)",))
        self.assertTrue(stored in (BALLAST, BALLAST | CHURN), f"{len(stored)} facts are there")
        self.client.commit(*map(withdraw, stored), deltas=False)


class WorkerCrashTest(CrashTest):
    def start_worker(self) -> "subprocess.Popen[str]":
        command = [sys.executable, "-B", str(Path(__file__).with_name("ledger.py")), self.daemon.address,
                   str(self.ledger_file)]
        worker = self.enterContext(subprocess.Popen(command, stdin=subprocess.PIPE, text=True))
        self.addCleanup(worker.kill)
        return worker

    def test_killing_the_worker(self) -> None:
        worker = self.start_worker()
        for point in self.rounds(POINTS):
            print(point, self.chance.randint(1, 6), file=worker.stdin, flush=True)
            self.write_while(lambda: self.assertEqual(worker.wait(TIMEOUT), -signal.SIGKILL))
            self.assertEqual([writer.in_doubt for writer in self.writers], [None, None], self.last_logs())
            worker = self.start_worker()
            self.check_commits()
            if self.chance.random() < 0.7:
                self.check_ledger()
        self.check_ledger()
        self.assertEqual(self.ledger.faults(), [])
