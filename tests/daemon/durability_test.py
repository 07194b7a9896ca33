"""What the data folder keeps, and the folders that the daemon refuses."""

import resource
import sqlite3
import threading
from contextlib import closing

from daemons import DaemonTest, in_background
from outside import TIMEOUT, Outside
from retex import Exhausted, Fact, RetexError, load_text, push, withdraw
from rules import PLAIN, SHOP, SHOP_EXTERNALS

NOTES = "note(?id, ?text)"


class RestartTest(DaemonTest):
    def check_restart(self, cleanly: bool, *flags: str) -> None:
        self.start(SHOP, "--data=data", *flags)
        outside = Outside()
        worker = self.serve(outside, *SHOP_EXTERNALS)
        self.client.commit(load_text("more.rules", "@relation busy(id) . [busy: reserved(?id) -> busy(?id)]"))
        outside.refused.add("charge(3)")
        outside.hold("apply ship(4)")
        self.client.push("order(1).", "order(2).", "order(3).", "parcel(4).")
        last = self.client.settle("sold(2).").number
        self.await_true(lambda: outside.begun("apply ship(4)"))
        worker.close(wait=False)
        self.assertEqual(self.daemon.stop() if cleanly else self.daemon.kill(), 0 if cleanly else -9)

        self.daemon.words.remove("main.rules")
        self.daemon.start()
        status = self.client.status()
        self.assertEqual((status.durable, status.commit), (True, last))
        with self.subTest("holding, paused and waiting instances"):
            self.assertEqual((status.holding_instances, status.paused_instances, status.waiting_instances), (1, 1, 1))
        self.assertCountEqual(status.rule_files, ["main.rules", "more.rules"])
        self.assertEqual(self.answers("busy(?id)"), ["busy(1).", "busy(2)."])
        self.assertEqual(self.answers("packed(?id)"), ["packed(4)."])

        later = Outside()
        self.serve(later, *SHOP_EXTERNALS)
        self.await_answers("shipped(?id)", "shipped(4).")
        self.assertEqual(later.done, ["apply ship(4)"])
        self.assertEqual(later.keys("apply ship(4)"), outside.keys("apply ship(4)"))
        self.client.withdraw("order(1).", "order(2).")
        self.assertEqual(self.answers("sold(?id)"), ["sold(2)."])
        self.assertEqual(later.keys("undo charge(1)"), outside.keys("apply charge(1)"))
        self.assertEqual(later.keys("undo charge(2)"), [])

    def test_after_a_crash(self) -> None:
        self.check_restart(False)

    def test_after_a_crash_with_snapshots(self) -> None:
        self.check_restart(False, "--snapshot-after=1")

    def test_after_a_clean_stop(self) -> None:
        self.check_restart(True)

    def test_the_same_command_line_repeats_no_call(self) -> None:
        self.write("day.facts", "order(1).\n")
        self.start(SHOP, "day.facts", "--data=data")
        outside = Outside()
        worker = self.serve(outside, *SHOP_EXTERNALS)
        self.await_answers("sold(?id)", "sold(1).")
        worker.close()
        self.daemon.crash_and_restart()
        self.serve(outside, *SHOP_EXTERNALS)
        self.client.push("order(2).")
        self.assertEqual(outside.done, ["apply charge(1)", "apply book(1)", "apply charge(2)", "apply book(2)"])

    def test_the_calls_of_an_unfinished_commit_are_put_right(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        self.client.push("order(1).")
        outside.hold("apply book(2)")
        hasty = self.connect(self.daemon, patience=0)
        commit = in_background(lambda: hasty.commit(withdraw("order(1)."), push("order(2).")))
        self.await_true(lambda: outside.begun("apply book(2)"))
        self.daemon.kill()
        self.assertRaises(RetexError, commit.result, TIMEOUT)
        outside.release_all()
        self.await_equal(outside.standing, ["book(2)", "charge(2)"])
        self.daemon.start()
        self.await_equal(outside.standing, ["book(1)", "charge(1)"])
        self.await_answers("sold(?id)", "sold(1).")
        self.assertEqual(self.answers("order(?id)"), ["order(1)."])
        self.assertEqual(len(set(outside.keys("apply charge(1)"))), 2)

    def test_undone_calls_of_several_instances_wait_for_a_worker_to_be_made_again(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        worker = self.serve(outside, *SHOP_EXTERNALS)
        self.client.push("order(1).", "order(2).")
        outside.hold("undo charge(1)")
        hasty = self.connect(self.daemon, patience=0)
        in_background(lambda: hasty.withdraw("order(1).", "order(2)."))
        self.await_true(lambda: outside.begun("undo charge(1)"))
        self.daemon.kill()
        outside.release_all()
        worker.close()
        self.daemon.start()
        self.assertEqual(in_background(lambda: self.answers("order(?id)")).result(TIMEOUT), ["order(1).", "order(2)."])
        self.serve(outside, *SHOP_EXTERNALS)
        self.await_equal(outside.standing, ["book(1)", "book(2)", "charge(1)", "charge(2)"])

    def test_snapshots_and_keep_bound_the_folder(self) -> None:
        self.start(PLAIN, "--data=data", "--snapshot-after=64K", "--keep=5")
        for number in range(200):
            note = Fact("note", number, "x" * 20_000)
            self.client.commit(push(note), deltas=False)
            self.client.commit(withdraw(note), deltas=False)
        self.assertEqual(self.daemon.stop(), 0)
        self.assertLess(sum(file.stat().st_size for file in (self.folder / "data").iterdir()), 1_000_000)

    def test_without_a_data_folder_the_daemon_says_that_it_is_not_durable(self) -> None:
        self.start(PLAIN)
        self.assertFalse(self.client.status().durable)
        self.await_true(lambda: self.daemon.has_logged("--data"))


class BadFolderTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.start(PLAIN, "--data=data")
        self.database = self.folder / "data" / "retex.db"
        self.notes = {Fact("note", number, f"precious {number} " * 20) for number in range(50)}
        for note in self.notes:
            self.client.push(note)

    def check_refused_untouched(self, reason: str) -> None:
        before = self.database.read_bytes()
        self.assertRegex(self.refusal("main.rules", "--data=data"), reason)
        self.assertTrue(self.database.read_bytes() == before)

    def test_a_second_daemon_is_refused_and_the_first_goes_on(self) -> None:
        self.assertRegex(self.refusal("main.rules", "--data=data"), "in use|another")
        self.client.push("order(1, 10).")
        self.daemon.crash_and_restart()
        self.assertEqual((set(self.client.query(NOTES)), self.answers("large(?id)")), (self.notes, ["large(1)."]))

    def test_a_newer_format(self) -> None:
        self.daemon.stop()
        with closing(sqlite3.connect(self.database)) as database:
            self.assertEqual(database.execute("PRAGMA user_version").fetchone(), (2,))
            database.execute("PRAGMA user_version = 3")
        self.check_refused_untouched("newer")

    def test_a_file_that_is_no_database(self) -> None:
        self.daemon.stop()
        self.database.write_bytes(b"not a database " * 1000)
        self.check_refused_untouched("damaged")

    def test_a_file_that_is_cut_short(self) -> None:
        self.daemon.stop()
        content = self.database.read_bytes()
        self.database.write_bytes(content[:len(content) // 2])
        self.check_refused_untouched("damaged")

    def test_changed_bytes_that_sqlite_cannot_notice(self) -> None:
        self.daemon.stop()
        content = self.database.read_bytes()
        self.assertIn(b"precious 7 ", content)
        self.database.write_bytes(content.replace(b"precious 7 ", b"precious 8 "))
        self.check_refused_untouched("damaged")


class FullDiskTest(DaemonTest):
    """A limit on the size of the daemon's files stands for the full disk."""

    # Less than any write to the database needs. The limit also counts for the rule text in the daemon's memory files.
    NO_ROOM = 4096

    def limit_files(self, size: int | None) -> None:
        _, hard = resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE, (hard if size is None else size, hard))

    def free_the_disk(self) -> None:
        self.limit_files(None)
        self.await_equal(lambda: self.client.status().storage_fault, "")

    def test_commits_fail_until_there_is_room_and_nothing_is_lost(self) -> None:
        self.start(PLAIN, "--data=data")
        self.limit_files(500_000)
        stored = set()
        with self.assertRaises(Exhausted):
            for number in range(100):
                note = Fact("note", number, "x" * 20_000)
                self.client.push(note)
                stored.add(note)
        self.assertTrue(stored)
        self.limit_files(self.NO_ROOM)
        self.assertRaises(Exhausted, self.client.push, "order(1, 10).")
        self.assertTrue(self.client.status().storage_fault)
        self.assertTrue(set(self.client.query(NOTES)) == stored)
        self.free_the_disk()
        self.client.push("order(2, 10).")
        self.daemon.crash_and_restart()
        self.assertTrue(set(self.client.query(NOTES)) == stored)
        self.assertEqual(self.answers("large(?id)"), ["large(2)."])

    def test_no_call_is_made_whose_intent_cannot_be_stored(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        self.limit_files(self.NO_ROOM)
        self.assertRaises(Exhausted, self.client.push, "order(1).")
        self.free_the_disk()
        self.client.push("order(2).")
        self.await_answers("sold(?id)", "sold(2).")
        self.assertEqual(outside.done, ["apply charge(2)", "apply book(2)"])

    def test_the_calls_of_a_commit_that_cannot_be_stored_are_undone(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        outside.hold("apply book(1)")
        commit = in_background(lambda: self.client.push("order(1)."))
        self.await_true(lambda: outside.begun("apply book(1)"))
        self.limit_files(self.NO_ROOM)
        outside.release_all()
        self.assertRaises(Exhausted, commit.result, TIMEOUT)
        self.free_the_disk()
        self.await_equal(lambda: outside.done, ["apply charge(1)", "apply book(1)", "undo book(1)", "undo charge(1)"])
        self.assertEqual(self.answers("order(?id)"), [])


class BackupTest(DaemonTest):
    def test_a_backup_among_commits_is_a_data_folder_as_of_one_commit(self) -> None:
        self.start(PLAIN, "--data=data", "--snapshot-after=16K")
        enough = threading.Event()

        def commit_pairs() -> None:
            number = 0
            while not enough.is_set():
                number += 1
                self.client.push(Fact("order", number, 10), Fact("note", number, "x" * 1000))

        writer = in_background(commit_pairs)
        self.addCleanup(enough.set)
        self.await_true(lambda: self.client.status().commit >= 50)
        (self.folder / "copy").mkdir()
        self.client.backup(self.folder / "copy" / "retex.db")
        enough.set()
        writer.result(TIMEOUT)

        restored = self.connect(self.launch("--data=copy"))
        large, commit = restored.query_with_commit("large(?id)")
        self.assertGreaterEqual(commit, 50)
        self.assertCountEqual(large, [Fact("large", number) for number in range(1, commit + 1)])
        self.assertEqual(len(restored.query(NOTES)), commit)

    def test_a_failed_backup_leaves_the_old_file(self) -> None:
        self.start(PLAIN)
        old = self.write("backups/retex.db", "yesterday")
        self.assertRaises(RetexError, self.client.backup, old)
        self.assertEqual((old.read_text(), list(old.parent.iterdir())), ("yesterday", [old]))
