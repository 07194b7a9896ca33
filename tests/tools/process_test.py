"""`retex` among pipes, terminals and signals."""

import os
import pty
import select
import signal
import subprocess
import time

from programs import TIMEOUT, ProgramTest

ERASE = "\r\x1b[K"
RUNAWAY = "@relation n(x) .\n[zero: -> n(0)]\n[forever: n(?x), addOne(?x, ?y) -> n(?y)]\n"
SHOP = "@relation order(id) .\n@relation sold(id, how) .\n@external charge(id) .\n@external wrap(id) .\n"


def read_until(descriptor: int, wanted: str) -> str:
    """Reads until the text has come, the other end has closed, or nothing comes for too long."""
    text = ""
    while wanted not in text and select.select([descriptor], [], [], TIMEOUT)[0]:
        try:
            piece = os.read(descriptor, 4096)
        except OSError:  # How a terminal says that it is closed.
            break
        if not piece:
            break
        text += piece.decode()
    return text


def send(process: "subprocess.Popen[str]", changes: str) -> None:
    assert process.stdin
    process.stdin.write(changes)
    process.stdin.flush()


def results_until(process: "subprocess.Popen[str]", wanted: str) -> str:
    assert process.stdout
    return read_until(process.stdout.fileno(), wanted)


class OutputFailureTest(ProgramTest):
    def test_a_closed_pipe_ends_the_run_quietly(self) -> None:
        self.write("d.nt", "".join(f"<urn:s{n}> <urn:p> <urn:o> .\n" for n in range(20_000)))
        for mode in ("all", "deltas"):
            with self.subTest(mode):
                process = self.start("run", "d.nt", f"--output={mode}")
                assert process.stdout and process.stderr
                self.assertIn("<urn:p>", results_until(process, "<urn:p>"))
                process.stdout.close()
                self.assertEqual((process.wait(TIMEOUT), process.stderr.read()), (-signal.SIGPIPE, ""))

    def test_a_full_disk_is_an_error(self) -> None:
        self.write("d.nt", "<urn:s> <urn:p> <urn:o> .\n")
        with open("/dev/full", "wb") as full:
            process = self.start("run", "d.nt", "--output=all", stdout=full)
        self.assertRegex(process.communicate(timeout=TIMEOUT)[1], "cannot write the results: No space left")
        self.assertEqual(process.returncode, 1)


class TerminalTest(ProgramTest):
    def start_on_terminal(self, *words: str) -> "tuple[subprocess.Popen[str], int]":
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        process = self.start(*words, stderr=terminal)
        os.close(terminal)
        return process, screen

    def test_a_long_commit_shows_progress_and_stops_at_ctrl_c(self) -> None:
        self.write("p.rules", RUNAWAY)
        process, screen = self.start_on_terminal("run", "p.rules")
        self.assertRegex(read_until(screen, " s"), r"commit 0, \d+ steps, \d+ MiB")
        process.send_signal(signal.SIGINT)
        self.assertIn(f"{ERASE}retex: interrupted", read_until(screen, "\n"))
        self.assertEqual(process.communicate(timeout=TIMEOUT)[0], "")
        self.assertEqual(process.returncode, -signal.SIGINT)

    def test_progress_spans_small_commits_and_is_erased(self) -> None:
        self.write("p.rules", SHOP)
        process, screen = self.start_on_terminal("run", "p.rules", "--changes=-", "--output=deltas")
        results_until(process, "commit 0\n")
        time.sleep(1.1)
        process.communicate("+ order(1).\ncommit\n", timeout=TIMEOUT)
        shown = read_until(screen, "\n")
        self.assertRegex(shown, r"commit \d, \d+ MiB")
        self.assertTrue(shown.endswith(ERASE), repr(shown))

    def test_no_progress_without_a_terminal(self) -> None:
        self.write("p.rules", SHOP)
        process = self.start("run", "p.rules", "--changes=-", "--output=deltas")
        results_until(process, "commit 0\n")
        time.sleep(1.1)
        self.assertEqual(process.communicate("+ order(1).\n", timeout=TIMEOUT), ("commit 1\n+ order(1).\n", ""))


class PipedChangesTest(ProgramTest):
    def test_one_ctrl_c_ends_a_wait_for_changes(self) -> None:
        self.write("p.rules", SHOP)
        process = self.start("run", "p.rules", "--changes=-", "--output=deltas")
        results_until(process, "commit 0\n")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(TIMEOUT), -signal.SIGINT)

    def test_one_ctrl_c_ends_a_wait_for_data(self) -> None:
        for command in ("run", "check"):
            with self.subTest(command):
                process = self.start(command, "-")
                send(process, "# More than a pipe holds, so it has begun to read.\n" * 10_000)
                process.send_signal(signal.SIGINT)
                self.assertEqual(process.wait(TIMEOUT), -signal.SIGINT)

    def test_a_rule_that_is_edited_between_commits_is_repaired(self) -> None:
        self.write("p.rules", SHOP)
        self.write("d.facts", "order(1).\n")
        self.write("sell.rules", "[sell: order(?id) & charge(?id) -> sold(?id, 1)]")
        files = ("p.rules", "sell.rules", "d.facts")
        process = self.start("run", *files, "--changes=-", "--watch=sold(?id, ?how)")
        self.assertEqual(results_until(process, "+ sold"), "commit 0\napply charge(1).\n+ sold(1, 1).\n")

        self.write("sell.rules", "[sell: order(?id) & lessThan(?id, 9) & charge(?id) -> sold(?id, 2)]")
        send(process, "load sell.rules\ncommit\n")
        self.assertCountEqual(
            results_until(process, "+ sold").splitlines(), ["commit 1", "- sold(1, 1).", "+ sold(1, 2)."]
        )

        self.write("sell.rules", "[sell: order(?id) & wrap(?id) & charge(?id) -> sold(?id, 2)]")
        results, _ = process.communicate("load sell.rules\n", timeout=TIMEOUT)
        self.assertEqual(results, "commit 2\nundo charge(1).\napply wrap(1).\napply charge(1).\n")
