"""The commands that call a daemon, against a real one that each test starts on loopback."""

import gzip
import os
import shutil
import signal
import socket
import subprocess
import unittest
from unittest import mock

from programs import BIN, TIMEOUT, ProgramTest, run_in

SHOP = """@relation order(id: int, item: string) .
@relation stock(item: string) .
@relation sold(id: int) .
[sell: order(?id, ?item) & stock(?item) & del:stock(?item) -> sold(?id)]
"""


def commits_of(output: str) -> list[list[str]]:
    """Each commit's line, followed by its other lines, sorted."""
    commits: list[list[str]] = []
    for line in output.splitlines():
        if line.startswith("commit "):
            commits.append([line])
        else:
            commits[-1][1:] = sorted([*commits[-1][1:], line])
    return commits


def read_lines(process: "subprocess.Popen[str]", count: int) -> list[str]:
    assert process.stdout is not None
    return [process.stdout.readline().rstrip("\n") for _ in range(count)]


def type_into(process: "subprocess.Popen[str]", text: str) -> None:
    assert process.stdin is not None
    process.stdin.write(text)
    process.stdin.flush()


@unittest.skipUnless((BIN / "retexd").exists(), "the daemon is not built")
class DaemonTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("shop.rules", SHOP)
        self.write("tea.facts", 'order(1, "tea").\nstock("tea").\n')

    def serve(self, *words: str, address: str = "127.0.0.1:0") -> None:
        with open(self.folder / "daemon.log", "w", encoding="utf-8") as log:
            self.daemon = subprocess.Popen([str(BIN / "retexd"), *words, f"--listen={address}"], cwd=self.folder,
                                           stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, text=True)
        self.enterContext(self.daemon)
        self.addCleanup(self.daemon.kill)
        [greeting] = read_lines(self.daemon, 1)
        self.assertRegex(greeting, r"^listening on 127\.0\.0\.1:\d+$", (self.folder / "daemon.log").read_text())
        self.address = greeting.split()[-1]
        self.server = f"--server={self.address}"

    def end_daemon(self, how: signal.Signals) -> None:
        self.daemon.send_signal(how)
        self.daemon.wait(TIMEOUT)

    def passes(self, *words: str) -> str:
        done = self.retex(*words, self.server)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def fails(self, *words: str, status: int = 1, output: str = "") -> str:
        """Returns standard error."""
        done = self.retex(*words, self.server)
        self.assertEqual((done.returncode, done.stdout), (status, output), done.stderr)
        return done.stderr

    def answers(self, goal: str) -> list[str]:
        return sorted(self.passes("query", goal).splitlines())


class RulesTest(DaemonTest):
    def test_load_push_query_unload(self) -> None:
        self.serve()
        self.assertEqual(self.passes("load", "shop.rules"), "commit 1\n")
        self.assertEqual(self.passes("push", "tea.facts"), "commit 2\n")
        self.assertEqual(self.answers("sold(?id)"), ["sold(1)."])
        self.assertEqual(self.answers("sold(?id), order(?id, ?item)"), ['1\t"tea"'])
        status = self.passes("status")
        for line in ("commit: +2", "durable: +no", "rule file: +shop.rules", "holding instances: +1"):
            self.assertRegex(status, rf"(?m)^{line}$")
        self.assertEqual(commits_of(self.passes("unload", "./shop.rules", "--output=deltas")),
                         [["commit 3", '+ stock("tea").', "- sold(1)."]])
        self.assertIn("not loaded", self.fails("unload", "shop.rules", output="commit 4 refused\n"))

    def test_includes_are_sent_and_errors_name_their_paths(self) -> None:
        (self.folder / "a" / "parts").mkdir(parents=True)
        self.write("a/main.rules", "@include <parts/part.rules> .\n@include <../shop.rules> .\n")
        self.write("a/parts/part.rules", "[gift: -> sold(7)]\n")
        self.serve()
        self.passes("load", "a/main.rules")
        self.assertEqual(self.answers("sold(?id)"), ["sold(7)."])
        self.write("a/parts/part.rules", "\n[gift: -> sodl(7)]\n")
        self.assertEqual(self.fails("load", "a/main.rules", output="commit 2 refused\n"),
                         self.retex("run", "a/main.rules").stderr + "note: commit 2 was refused\n")

    def test_two_files_of_one_name_are_not_sent(self) -> None:
        (self.folder / "old").mkdir()
        self.write("old/shop.rules", "")
        self.serve()
        self.assertIn("by its name alone", self.fails("load", "shop.rules", "old/shop.rules"))

    def test_a_descriptor_set_declares_relations(self) -> None:
        self.write("parcel.proto", 'syntax = "proto3";\nmessage Parcel { int64 id = 1; }\n')
        subprocess.run(["protoc", "--descriptor_set_out=parcel.desc", "parcel.proto"], cwd=self.folder, check=True)
        self.write("parcels.facts", "parcel(5).\n")
        self.serve()
        self.passes("load", "parcel.desc", "parcels.facts")
        self.assertEqual(self.answers("parcel(?id)"), ["parcel(5)."])

    def test_a_settled_instance_outlasts_its_order(self) -> None:
        self.serve("shop.rules", "tea.facts")
        self.assertEqual(self.passes("settle", "sold(1)"), "commit 1\n")
        self.write("c.changes", '- order(1, "tea").\n')
        self.passes("push", "c.changes")
        self.assertEqual(self.answers("stock(?item)"), [])

    def test_status_says_why_an_instance_waits(self) -> None:
        self.write("pay.rules", "@external charge(id) .\n@relation paid(id) .\n"
                                "[pay: sold(?id) & charge(?id) -> paid(?id)]")
        self.serve("shop.rules", "pay.rules", "tea.facts")
        status = self.passes("status")
        self.assertRegex(status, r"(?m)^external: +charge \(workers: 0, open calls: 0\)$")
        self.assertRegex(status, r"(?m)^obstacle: .*charge.* \(instances: 1\)$")


class PushTest(DaemonTest):
    def test_changes_print_as_in_a_local_run(self) -> None:
        self.write("more.rules", "@relation seen(id) .\n[see: sold(?id) -> seen(?id)]\n")
        self.write("day.changes", 'load tea.facts\ncommit\n+ order(2, "tea").\n  +\torder(3, tea).\ncommit\n'
                                  'load more.rules\n- order(9, "tea").\ncommit\n'
                                  'unload more.rules\n- order(1, "tea").\n')
        local = self.retex("run", "shop.rules", "--changes=day.changes", "--output=deltas")
        self.serve("shop.rules")
        remote = self.retex("push", "day.changes", "--output=deltas", self.server)
        self.assertIn("day.changes:4:14: error", local.stderr)
        self.assertEqual((remote.returncode, remote.stderr), (1, local.stderr))
        self.assertEqual(commits_of(remote.stdout), commits_of(local.stdout)[1:])

    def test_data_files_mean_what_they_do_in_a_local_run(self) -> None:
        self.write("order.csv", "item,id\ntea,4\n")
        self.write("near.ttl", "<a> <#p> <../b> .\n")
        (self.folder / "stock.facts.gz").write_bytes(gzip.compress(b'stock("tea").\n'))
        files = ("order.csv", "near.ttl", "stock.facts.gz")
        self.serve("shop.rules")
        [commit] = commits_of(self.passes("push", *files, "--output=deltas"))
        [local] = commits_of(self.retex("run", "shop.rules", *files, "--output=deltas").stdout)
        self.assertEqual(commit[1:], local[1:])
        self.assertIn("+ sold(4).", commit)

    def test_odd_files_mean_what_they_do_in_a_local_run(self) -> None:
        (self.folder / "more.rules").write_bytes('-> stock("thé") .\r\n'.encode("utf-16"))
        (self.folder / "ORDER.CSV").write_bytes("Août;\r\n\r\nItem;ID\r\nthé;4,0\r\n".encode("cp1252"))
        (self.folder / "à la.nt.gz").write_bytes(gzip.compress('<urn:a> <urn:p> "é" .\r'.encode("utf-16")))
        files = ("more.rules", "ORDER.CSV", "à la.nt.gz")
        self.serve("shop.rules")
        [commit] = commits_of(self.passes("load", *files, "--output=deltas"))
        [local] = commits_of(self.retex("run", "shop.rules", *files, "--output=deltas").stdout)
        self.assertEqual(commit[1:], local[1:])
        self.assertLessEqual({'+ order(4, "thé").', "+ sold(4).", '+ <urn:a> <urn:p> "é" .'}, set(commit))

    def test_data_files_are_all_or_nothing(self) -> None:
        self.write("bad.facts", '\norder("one", "tea").\n')
        self.serve("shop.rules")
        errors = self.fails("push", "tea.facts", "bad.facts", output="commit 1 refused\n")
        self.assertRegex(errors, r"^bad.facts:2:7: error: ")
        self.assertRegex(self.fails("push", "tea.facts", "-", "gone.changes"), r"^gone.changes: error: cannot open")
        self.assertEqual(self.answers("order(?id, ?item)"), [])

    def test_standard_input_is_pushed_as_the_file_that_it_is_named(self) -> None:
        self.serve("shop.rules")
        push = self.start("push", "-/order.csv", self.server)
        self.assertEqual(push.communicate("id,item\n7,tea\n", TIMEOUT), ("commit 1\n", ""))
        self.assertEqual(self.answers("order(?id, ?item)"), ['order(7, "tea").'])

    def test_a_pipe_gets_each_reply_before_the_next_commit(self) -> None:
        self.serve("shop.rules")
        push = self.start("push", "-", self.server)
        for number in (1, 2):
            type_into(push, f'+ order({number}, "tea").\ncommit\n')
            self.assertEqual(read_lines(push, 1), [f"commit {number}"])
        self.assertEqual(push.communicate('+ stock("tea").\n', TIMEOUT), ("commit 3\n", ""))
        self.assertEqual(push.returncode, 0)

    def test_a_push_that_waits_for_input_ends_with_the_daemon_or_by_ctrl_c(self) -> None:
        self.serve("shop.rules")
        pushes = [self.start("push", "-", self.server) for _ in range(2)]
        for number, push in enumerate(pushes, 1):
            type_into(push, "commit\n")
            self.assertEqual(read_lines(push, 1), [f"commit {number}"])
        pushes[0].send_signal(signal.SIGINT)
        self.assertEqual(pushes[0].wait(TIMEOUT), -signal.SIGINT)
        self.end_daemon(signal.SIGKILL)
        self.assertEqual(pushes[1].wait(TIMEOUT), 1)
        self.assertIn("is no longer available", pushes[1].communicate()[1])

    def test_a_missing_file_skips_its_commit_and_a_bad_line_ends_the_push(self) -> None:
        self.write("c.changes", '+ stock("a").\ncommit\n+ stock("b").\nload gone.rules\ncommit\n+ stock("c").\ncommit\n'
                                'comit\n+ stock("d").\n')
        self.serve("shop.rules")
        errors = self.fails("push", "c.changes", output="commit 1\ncommit 2\n")
        self.assertRegex(errors, r"^gone.rules: error: .*\nnote: .*not sent\nc.changes:8:1: error: unknown instruction")
        self.assertEqual(self.answers("stock(?item)"), ['stock("a").', 'stock("c").'])

    def test_a_dry_run_shows_changes_and_makes_none(self) -> None:
        self.serve("shop.rules")
        self.assertEqual(commits_of(self.passes("push", "tea.facts", "--dry-run")),
                         [["commit 1", '+ order(1, "tea").', "+ sold(1)."]])
        self.assertEqual(self.answers("sold(?id)"), [])

    def test_a_dry_run_shows_calls(self) -> None:
        self.write("pay.rules", "@external charge(id) .\n@external book(id, out ticket) .\n"
                                "@relation paid(id, ticket) .\n"
                                "[pay: sold(?id) & charge(?id) & book(?id, ?ticket) -> paid(?id, ?ticket)]")
        self.serve("shop.rules", "pay.rules")
        lines = self.passes("push", "tea.facts", "--dry-run").splitlines()
        self.assertEqual(lines[:3], ["commit 1", "apply charge(1).", "needs book(1)."])

    def test_what_the_outside_says_outlives_a_commit_that_is_not_sent(self) -> None:
        self.write("c.changes", "load gone.rules\nrefuse charge(1).\ncommit\n"
                                "allow charge(1).\ncommit\nallow sold(1).\n")
        self.write("pay.rules", "@external charge(id) .\n")
        self.serve("shop.rules", "pay.rules")
        errors = self.fails("push", "c.changes", output="commit 1\ncommit 2\ncommit 3 refused\n")
        self.assertRegex(errors, r"(?s)^gone.rules: error: .*\nc.changes:6:7: error: ")

    def test_an_id_makes_a_retry_harmless(self) -> None:
        self.serve("shop.rules")
        self.write("c.changes", '+ stock("tea").\ncommit\n')
        self.assertEqual(self.passes("push", "c.changes", "--id=day", "--after=0"), "commit 1\n")
        self.write("c.changes", '+ stock("tea").\ncommit\n- stock("tea").\n')
        for _ in range(2):
            self.assertEqual(self.passes("push", "c.changes", "--id=day", "--after=0"), "commit 1\ncommit 2\n")
        self.assertRegex(self.fails("push", "tea.facts", "--id=day"), r"^retex: error: .*\n$")
        self.assertEqual(self.answers("stock(?item)"), [])

    def test_after_guards_every_commit_of_a_push(self) -> None:
        self.serve("shop.rules")
        self.write("many.facts", "".join(f'order({number}, "tea").\n' for number in range(200_000)))
        self.assertRegex(self.fails("push", "many.facts", "--batch=100", "--after=5"), r"^retex: error: .*\n$")
        self.assertEqual(self.passes("push", "tea.facts", "--batch=1", "--after=0"), "commit 1\ncommit 2\n")

    def test_batches_keep_true_line_numbers(self) -> None:
        lines = [f'order({number}, "tea").' for number in range(1, 8)]
        lines[4] = "order(5, tea)."
        (self.folder / "o.facts.gz").write_bytes(gzip.compress("\r\n".join(lines).encode("utf-16")))
        self.serve("shop.rules")
        errors = self.fails("push", "o.facts.gz", "--batch=3", output="commit 1\ncommit 2 refused\ncommit 3\n")
        self.assertRegex(errors, r"^o.facts.gz:5:10: error: ")
        self.assertEqual(self.answers("order(?id, ?item)"), lines[:3] + lines[6:])

    def test_a_blank_node_is_one_node_in_all_batches(self) -> None:
        self.write("b.nt", '_:x <urn:p> "1" .\n<urn:a_:b> <urn:p> "\\" _:y" . # _:z\n<urn:c> <urn:p> "3" .\n'
                           '<urn:d> <urn:p> "4" .\n<urn:e> <urn:q> _:x .\n')
        self.serve("shop.rules")
        commits = commits_of(self.passes("push", "b.nt", "--batch=2", "--output=deltas"))
        self.assertEqual([len(commit) - 1 for commit in commits], [2, 3])
        local = self.retex("run", "b.nt", "--output=all")
        self.assertEqual(self.answers("(?s ?p ?o)"), sorted(local.stdout.splitlines()))
        self.write("b.nt", "<urn:a> <urn:p> <urn:b> .\n_:x <urn:p> oops .\n<urn:a> <urn:p> <urn:c> .\n")
        self.assertRegex(self.fails("push", "b.nt", "--batch=2", output="commit 3\ncommit 4 refused\n"), r"^b.nt:2:")

    def test_a_file_past_the_message_limit_needs_batches(self) -> None:
        self.write("many.facts", "".join(f'order({number}, "tea").\n' for number in range(100_000)))
        self.serve("shop.rules", "--max-message=1M")
        self.assertRegex(self.fails("push", "many.facts"), r"^retex: error: .*--max-message.*\nnote: .*--batch=N.*\n$")
        self.assertEqual(len(self.passes("push", "many.facts", "--batch=10000").splitlines()), 10)
        self.assertEqual(len(self.answers("order(?id, ?item)")), 100_000)
        self.assertEqual(len(self.passes("query", "order(?id, ?item)", "--first").splitlines()), 1)


class WatchTest(DaemonTest):
    def change(self, text: str) -> None:
        self.write("c.changes", text)
        self.passes("push", "c.changes")

    def test_each_commit_is_printed_at_once(self) -> None:
        self.serve("shop.rules", "tea.facts")
        watch = self.start("watch", "sold(?id)", self.server)
        self.assertEqual(read_lines(watch, 2), ["commit 0", "+ sold(1)."])
        self.change('+ stock("jam").\ncommit\n- order(1, "tea").\n')
        self.assertEqual(read_lines(watch, 2), ["commit 2", "- sold(1)."])
        watch.send_signal(signal.SIGINT)
        self.assertEqual(watch.wait(TIMEOUT), -signal.SIGINT)

    def test_a_restart_prints_only_what_changed_meanwhile(self) -> None:
        self.serve("shop.rules", "--data=data")
        self.change('+ stock("jam").\n+ stock("tea").\n')
        watch = self.start("watch", "stock(?item)", self.server)
        self.assertEqual(sorted(read_lines(watch, 3)), ['+ stock("jam").', '+ stock("tea").', "commit 1"])
        watch.send_signal(signal.SIGSTOP)
        self.end_daemon(signal.SIGKILL)
        self.serve("--data=data", address=self.address)
        self.change('- stock("jam").\ncommit\n+ stock("oil").\n')
        watch.send_signal(signal.SIGCONT)
        self.assertEqual(read_lines(watch, 4), ["commit 2", '- stock("jam").', "commit 3", '+ stock("oil").'])

    def test_a_slow_watch_is_cut_off_and_catches_up(self) -> None:
        self.serve("shop.rules", "--watch-buffer=1K")
        watch = self.start("watch", "stock(?item)", self.server)
        self.assertEqual(read_lines(watch, 1), ["commit 0"])
        watch.send_signal(signal.SIGSTOP)
        facts = [f'stock("{number}{"x" * 100_000}").' for number in range(300)] + ['stock("last").']
        self.change(f"+ {facts[0]}\n" + "".join(f"commit\n- {old}\n+ {new}\n" for old, new in zip(facts, facts[1:])))
        watch.send_signal(signal.SIGCONT)
        held: set[str] = set()
        while facts[-1] not in held:
            [line] = read_lines(watch, 1)
            self.assertRegex(line, r"^(commit|\+|-) ")
            if not line.startswith("commit"):
                self.assertEqual(line[2:] in held, line[0] == "-")
                held ^= {line[2:]}
        self.assertEqual(held, {facts[-1]})
        watch.terminate()
        self.assertIn("cut off", watch.communicate()[1])

    def test_it_says_why_it_cannot_resume(self) -> None:
        self.serve("shop.rules")
        hasty, patient = (self.start("watch", "sold(?id)", self.server, f"--reconnect={time}") for time in (0, 60))
        self.assertEqual(read_lines(hasty, 1) + read_lines(patient, 1), ["commit 0"] * 2)
        patient.send_signal(signal.SIGSTOP)
        self.end_daemon(signal.SIGTERM)
        self.assertRegex(hasty.communicate(timeout=TIMEOUT)[1], r"^retex: error: cannot resume after commit 0: .*\n$")
        self.serve(address=self.address)
        patient.send_signal(signal.SIGCONT)
        self.assertRegex(patient.communicate(timeout=TIMEOUT)[1], r"error: cannot resume after commit 0: .*'sold'")
        self.assertEqual((hasty.returncode, patient.returncode), (1, 1))

    def test_a_bad_goal_reads_as_in_a_local_run(self) -> None:
        self.serve("shop.rules")
        for command in ("query", "watch"):
            self.assertEqual(self.fails(command, "sodl(?id)"), self.retex("query", "sodl(?id)", "shop.rules").stderr)


class BackupTest(DaemonTest):
    def test_a_backup_is_a_data_folder_and_replaces_nothing(self) -> None:
        self.serve("shop.rules", "tea.facts", "--data=data")
        self.assertEqual(self.passes("backup", "copies/monday"), "")
        self.assertEqual(os.listdir(self.folder / "copies/monday"), ["retex.db"])
        self.assertIn("copies/monday/retex.db exists", self.fails("backup", "copies/monday"))
        self.assertIn("cannot make the folder", self.fails("backup", "tea.facts/monday"))
        self.serve("--data=copies/monday")
        self.assertEqual(self.answers("sold(?id)"), ["sold(1)."])

    def test_a_refused_backup_leaves_nothing(self) -> None:
        self.serve("shop.rules")
        self.assertIn("error: ", self.fails("backup", "copy"))
        self.assertFalse((self.folder / "copy").exists())


class ConnectionTest(DaemonTest):
    def test_the_environment_names_the_daemon(self) -> None:
        self.serve("shop.rules", "tea.facts")
        with mock.patch.dict(os.environ, RETEX_SERVER=self.address):
            self.assertEqual(self.retex("query", "sold(?id)").stdout, "sold(1).\n")
            self.assertEqual(self.retex("query", "sold(?id)", "shop.rules").stdout, "")

    def test_wrong_calls(self) -> None:
        self.serve("shop.rules")
        for *words, message in (("load", "no input file"), ("push", "no input file"), ("unload", "no name"),
                                ("settle", "no fact"), ("watch", "one goal"), ("backup", "one folder"),
                                ("status", "now", "flags only"), ("query", "sold(?id)", "shop.rules", "no file"),
                                ("load", "day.changes", "retex push day.changes"),
                                ("push", "order.csv", "--batch=5", "not order.csv"),
                                ("query", "sold(\udcff)", "not valid UTF-8"),
                                ("status", "--tls", "--insecure", "does not go with")):
            with self.subTest(words):
                self.assertIn(message, self.fails(*words, status=2))

    def test_an_unreachable_daemon(self) -> None:
        closed = self.enterContext(socket.socket())
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        self.server = f"--server={address}"
        for words in (["status"], ["push", "tea.facts"], ["query", "a(?x)"], ["watch", "a(?x)"], ["backup", "copy"]):
            with self.subTest(words):
                self.assertEqual(self.fails(*words), f"retex: error: cannot reach {address}: connection refused\n")

    def test_tokens(self) -> None:
        for name in ("writer", "reader", "stranger"):
            self.write(name, f"the-token-of-a-{name}-in-this-test\n")
        self.write("lines", "one\ntwo\n")
        self.serve("shop.rules", "--token-file=writer", "--read-token-file=reader")
        self.assertRegex(self.fails("status"), r"^retex: error: .* needs a token; pass --token-file\n$")
        self.assertRegex(self.fails("status", "--token-file=stranger"), r"^.*does not accept the token in stranger\n$")
        self.assertRegex(self.fails("status", "--token-file=lines"), r"^lines: error: a token is one line")
        self.assertRegex(self.fails("push", "tea.facts", "--token-file=reader"), r"^.*reader does not allow this.*\n$")
        self.assertEqual(self.passes("push", "tea.facts", "--token-file=writer"), "commit 1\n")
        self.assertEqual(self.passes("query", "sold(?id)", "--token-file=reader"), "sold(1).\n")
        # The same daemon, by an address that does not count as loopback. The call ends before it connects.
        self.server = self.server.replace("127.0.0.1", "0.0.0.0")
        self.assertIn("would go in clear", self.fails("status", "--token-file=writer", status=2))

    def test_tls(self) -> None:
        for name in ("own", "other"):
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                            "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key",
                            "-out", f"{name}.pem"], cwd=self.folder, check=True, capture_output=True)
        self.serve("shop.rules", "--tls-cert=own.pem", "--tls-key=own.key")
        self.assertEqual(self.passes("push", "tea.facts", "--tls-ca=own.pem"), "commit 1\n")
        for flag in ("--tls", "--tls-ca=other.pem"):
            self.assertRegex(self.fails("status", flag), r"^retex: error: cannot reach .*TLS handshake failed.*\n$")
        self.assertRegex(self.fails("status"), r"^retex: error: cannot reach .*pass --tls or --tls-ca\n$")
        self.assertIn("no PEM certificate", self.fails("status", "--tls-ca=own.key"))

    def test_retex_without_its_second_program(self) -> None:
        self.serve()
        done = run_in(self.folder, shutil.copy(BIN / "retex", self.folder), "status", self.server)
        self.assertEqual(done.returncode, 1)
        self.assertIn("retex-remote, which is not built", done.stderr)
        self.assertEqual(run_in(self.folder, "retex-remote", "--help").stdout, self.retex("--help").stdout)
