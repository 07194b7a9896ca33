"""TLS, tokens, the server's files, and limits."""

import socket
import subprocess
from contextlib import suppress

from daemons import DaemonTest
from outside import TIMEOUT, Outside
from retex import (Client, CommitRefused, Denied, Exhausted, Fact, InvalidRequest, Unavailable, Worker, load_text,
                   push)
from retex.v1 import retex_pb2 as pb
from rules import PLAIN

TOKEN = "full-" + "1" * 32
READ_TOKEN = "read-" + "2" * 32
COUNTING = """
@relation count(n: int) .
@relation left(n: int) .
@relation right(n: int) .
@relation pair(a: int, b: int) .
[up: count(?n), sum(?n, 1, ?next) -> count(?next)]
[pair: left(?a), right(?b) -> pair(?a, ?b)]
"""


class AccessTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("main.rules", PLAIN)
        self.write("token", TOKEN + "\n").chmod(0o600)
        self.write("read-token", READ_TOKEN + "\n").chmod(0o600)
        self.certificate = self.make_certificate("server")

    def make_certificate(self, name: str) -> bytes:
        command = ("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test "
                   f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem")
        subprocess.run(command.split(), cwd=self.folder, capture_output=True, check=True)
        return (self.folder / f"{name}.pem").read_bytes()

    def start_secured(self) -> None:
        self.daemon = self.launch("main.rules", "--data=data", "--tls-cert=server.pem", "--tls-key=server.key",
                                  "--token-file=token", "--read-token-file=read-token")
        self.client = self.client_with(TOKEN)

    def client_with(self, token: str | None) -> Client:
        return self.connect(self.daemon, tls=self.certificate, token=token)

    def check_cannot_change(self, client: Client) -> None:
        self.assertRaises(Denied, client.push, "order(1, 10).")
        self.assertRaises(Denied, list, client.commit_all([[push("order(1, 10).")]]))
        with Worker(client, {"charge": Outside()}) as worker:
            self.assertRaises(Denied, worker.wait_until_connected, TIMEOUT)
        for method, request in (("Load", pb.LoadRequest(files=[pb.File(name="main.rules")])),
                                ("Unload", pb.UnloadRequest(names=["main.rules"])),
                                ("Settle", pb.SettleRequest(heads=[pb.Fact(line="large(1).")]))):
            with self.assertRaises(Denied):
                client.connection.call(method, request, pb.CommitReply)
        self.assertEqual(self.client.status().commit, 0)

    def test_the_token_over_tls_may_do_all_and_is_not_logged(self) -> None:
        self.start_secured()
        self.assertIn(Fact("large", 1), self.client.push("order(1, 10).").added)
        self.serve(Outside(), "charge")
        self.client.backup(self.folder / "copy.db")
        self.assertRaises(Denied, self.client_with(TOKEN + "x").status)
        self.daemon.stop()
        self.assertFalse(self.daemon.has_logged(TOKEN))

    def test_a_missing_or_wrong_token_may_do_nothing(self) -> None:
        self.start_secured()
        for token in (None, TOKEN[:-1], TOKEN + "1"):
            with self.subTest(token):
                client = self.client_with(token)
                self.check_cannot_change(client)
                self.assertRaises(Denied, client.query, "large(?id)")
                self.assertRaises(Denied, next, client.watch("large(?id)"))
                self.assertRaises(Denied, client.why, "large(1)")
                self.assertRaises(Denied, client.status)
                self.assertRaises(Denied, client.network)
                self.assertRaises(Denied, client.backup, self.folder / "copy.db")

    def test_the_read_only_token_may_only_read(self) -> None:
        self.start_secured()
        reader = self.client_with(READ_TOKEN)
        self.check_cannot_change(reader)
        self.assertRaises(Denied, reader.backup, self.folder / "copy.db")
        self.client.push("order(1, 10).")
        self.assertEqual(reader.query("large(?id)"), [Fact("large", 1)])
        self.assertTrue(reader.why("large(1)").holds)
        with reader.watch("large(?id)") as watch:
            self.assertEqual(next(watch).added, [Fact("large", 1)])
        self.assertEqual((reader.status().commit, len(reader.network().rules)), (1, 1))

    def test_no_connection_without_tls_or_with_another_certificate(self) -> None:
        self.start_secured()
        for tls in (False, self.make_certificate("other")):
            self.assertRaises(Unavailable, self.connect(self.daemon, tls=tls, token=TOKEN, patience=0).status)
        self.assertEqual(self.client.status().commit, 0)

    def test_an_address_beyond_loopback_needs_both_tls_and_a_token(self) -> None:
        # The test holds the port, so even a daemon that lacked the check could not listen there.
        holder = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        listen = f"--listen=0.0.0.0:{holder.getsockname()[1]}"
        for flags in ((), ("--token-file=token",), ("--tls-cert=server.pem", "--tls-key=server.key")):
            with self.subTest(flags):
                self.assertIn("--insecure", self.refusal("main.rules", listen, *flags))

    def test_bad_credentials_stop_the_start(self) -> None:
        self.write("empty", "\n")
        self.assertIn("empty", self.refusal("main.rules", "--token-file=empty"))
        self.assertIn("absent", self.refusal("main.rules", "--token-file=absent"))
        self.assertIn("--tls-key", self.refusal("main.rules", "--tls-cert=server.pem"))


class ServerFilesTest(DaemonTest):
    def test_sent_rules_cannot_include_a_file_of_the_server(self) -> None:
        private = self.write("private.rules", "@relation private(word) . [-> private('swordfish')]")
        self.start(PLAIN)
        for target in (private.name, private, private.as_uri(), f"../{self.folder.name}/{private.name}"):
            with self.subTest(target), self.assertRaisesRegex(CommitRefused, "cannot include"):
                self.client.commit(load_text("sent.rules", f"@include <{target}> ."))
        self.assertRaises(InvalidRequest, self.client.query, "private(?word)")

    def test_the_name_of_a_sent_file_opens_nothing(self) -> None:
        private = self.write("note.csv", "id,text\n1,swordfish\n")
        self.start(PLAIN)
        for name in (private.name, str(private)):
            with suppress(CommitRefused, InvalidRequest):
                self.client.commit(load_text(name, ""))
        self.assertEqual(self.answers("note(?id, ?text)"), [])


class LimitsTest(DaemonTest):
    def check_goes_on(self) -> None:
        self.assertEqual(self.client.push("left(-1).").added, [Fact("left", -1)])
        self.assertEqual(self.answers("count(?n)"), [])

    def test_message_size(self) -> None:
        self.start(PLAIN + COUNTING, "--max-message=64K")
        self.assertRaises(Exhausted, self.client.push, Fact("note", 1, "x" * 100_000))
        self.check_goes_on()

    def test_deltas_beyond_the_message_size_are_left_out_of_a_whole_commit(self) -> None:
        self.start(COUNTING, "--max-message=64K")
        commit = self.client.push(*(Fact(side, number) for side in ("left", "right") for number in range(600)))
        self.assertTrue(commit.deltas_truncated)
        self.assertEqual(self.client.status().facts, 600 * 600 + 1200)

    def test_lengths_of_names(self) -> None:
        self.start(COUNTING)
        self.assertRaises(InvalidRequest, self.client.commit, push("left(1)."), id="x" * 257)
        self.assertRaises(InvalidRequest, self.client.commit, load_text("x" * 1024 + ".rules", ""))
        self.check_goes_on()

    def test_externals_of_one_worker(self) -> None:
        self.start(COUNTING)
        with Worker(self.client, dict.fromkeys((f"call{number}" for number in range(10_001)), Outside())) as worker:
            self.assertRaises(InvalidRequest, worker.wait_until_connected, TIMEOUT)
        self.check_goes_on()

    def test_number_of_watches(self) -> None:
        self.start(COUNTING, "--max-watches=100")
        watches = [self.enterContext(self.client.watch("right(?n)")) for _ in range(101)]
        for watch in watches[:100]:
            next(watch)
        self.assertRaises(Exhausted, next, watches[100])
        self.check_goes_on()

    def test_steps_of_a_commit(self) -> None:
        self.start(COUNTING, "--max-steps=10000", "--data=data")
        self.assertRaisesRegex(CommitRefused, "steps", self.client.push, "count(0).")
        self.check_goes_on()

    def test_steps_of_a_query(self) -> None:
        self.start(COUNTING, "--max-steps=10000")
        self.client.push(*(Fact("left", number) for number in range(200)))
        with self.assertRaisesRegex((Exhausted, InvalidRequest), "steps"):
            self.client.query("left(?a), left(?b), left(?c)")
        self.check_goes_on()

    def test_memory(self) -> None:
        self.start(COUNTING, "--max-memory=200M", "--max-steps=0", "--data=data")
        self.assertRaisesRegex(CommitRefused, "memory", self.client.push, "count(0).")
        self.check_goes_on()
