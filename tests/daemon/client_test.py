"""The Python package alone. A scripted server sends the worker what the daemon sends only by rare chance."""

import queue
import tempfile
import threading
import unittest
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import grpc
from daemons import becomes
from outside import TIMEOUT, Outside
from retex import Client, Compound, Fact, Iri, Literal, RetexError, Unavailable, Worker, load, push
from retex.v1 import retex_pb2 as pb


class TermsTest(unittest.TestCase):
    def test_facts_differ_by_the_types_of_their_values(self) -> None:
        self.assertEqual(len({Fact("f", 1), Fact("f", 1.0), Fact("f", True), Fact("f", "1"), Fact("f", 1)}), 4)
        self.assertEqual(Fact("f", float("nan")), Fact("f", float("nan")))

    def test_a_fact_prints_as_its_line(self) -> None:
        fact = Fact("f", 1, True, 'a"b', Literal("thé", language="fr"), Compound("g", (Iri("urn:x"),)))
        self.assertEqual(str(fact), 'f(1, true, "a\\"b", "thé"@fr, g(<urn:x>)).')

    def test_what_is_no_value_or_no_fact_is_an_error(self) -> None:
        wrong: Any = {1}
        self.assertRaises(TypeError, push, Fact("f", wrong))
        self.assertRaises(TypeError, push, Fact("f", [wrong]))
        self.assertRaises(TypeError, push, wrong)
        self.assertRaises(ValueError, push, Fact("f", 2**63))


class IncludesTest(unittest.TestCase):
    def test_only_real_directives_send_files(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "sub").mkdir()
        files = {
            "main.rules": '@prefix e: <urn:x#> . @include <sub/a.rules> .\n@include "missing.rules" .\n'
                          '# @include <private.rules>\n// @include <private.rules>\n'
                          '[-> print("@include <private.rules>")]',
            "sub/a.rules": "@include ../b.rules.\n@include <file:c.rules> .",
            "sub/c.rules": "# c",
            "b.rules": "@include <main.rules> . @include <sub/a.rules> .",
            "private.rules": "# not for the daemon",
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        self.assertEqual(dict(load(folder / "main.rules").load.includes),
                         {name: files[name].encode() for name in ("sub/a.rules", "sub/c.rules", "b.rules")})


class ScriptedServerTest(unittest.TestCase):
    def setUp(self) -> None:
        self.tasks: queue.SimpleQueue[pb.WorkerTask | None] = queue.SimpleQueue()  # None ends the stream.
        self.messages: queue.SimpleQueue[pb.WorkerMessage] = queue.SimpleQueue()
        serve = grpc.stream_stream_rpc_method_handler(self.serve, pb.WorkerMessage.FromString,
                                                      pb.WorkerTask.SerializeToString)
        handler = grpc.method_handlers_generic_handler("retex.v1.Retex", {"Serve": serve})
        self.server = grpc.server(ThreadPoolExecutor(2), [handler])
        port = self.server.add_insecure_port("127.0.0.1:0")
        self.server.start()
        self.addCleanup(self.server.stop, None)
        self.client = self.enterContext(Client(f"127.0.0.1:{port}", patience=0.1))
        self.outside = Outside()
        self.worker = self.enterContext(Worker(self.client, {"charge": self.outside}, remembered_keys=3))
        self.addCleanup(self.tasks.put, None)
        self.addCleanup(self.outside.release_all)
        self.worker.wait_until_connected(TIMEOUT)

    def serve(self, messages: Iterator[pb.WorkerMessage], _context: object) -> Iterator[pb.WorkerTask]:
        def collect() -> None:
            with suppress(grpc.RpcError):
                for message in messages:
                    self.messages.put(message)

        next(messages)
        threading.Thread(target=collect, daemon=True).start()
        yield pb.WorkerTask(welcome=pb.Welcome())
        yield from iter(self.tasks.get, None)

    def send(self, action: str, number: int) -> None:
        call: Any = pb.Call(key=f"key{number}", name="charge", inputs=[pb.Term(integer=number)])
        self.tasks.put(pb.WorkerTask(**{action: call}))

    def receive(self) -> pb.WorkerMessage:
        return self.messages.get(timeout=TIMEOUT)

    def ask(self, action: str, number: int) -> pb.WorkerMessage:
        self.send(action, number)
        return self.receive()

    def test_a_repeated_key_gets_the_same_answer(self) -> None:
        self.outside.outputs["charge(1)"] = "receipt"
        self.outside.refused.add("charge(2)")
        self.outside.failing.add("apply charge(3)")
        answers = [self.ask("apply", number).applied for number in (1, 2, 3)]
        self.assertEqual([answer.WhichOneof("outcome") for answer in answers], ["passed", "refused", "error"])
        self.assertEqual([self.ask("apply", number).applied for number in (1, 2, 3)], answers)
        self.assertEqual([len(self.outside.begun(f"apply charge({number})")) for number in (1, 2, 3)], [1, 1, 1])

    def test_an_undo_waits_for_its_apply_while_other_keys_go_on(self) -> None:
        self.outside.outputs["charge(1)"] = "receipt"
        self.outside.hold("apply charge(1)")
        self.send("apply", 1)
        self.assertTrue(becomes(lambda: self.outside.begun("apply charge(1)")))
        self.send("undo", 1)
        self.assertEqual(self.ask("apply", 2).applied.key, "key2")
        self.outside.release_all()
        self.assertEqual([self.receive().WhichOneof("kind") for _ in range(2)], ["applied", "undone"])
        self.assertEqual(self.outside.done, ["apply charge(2)", "apply charge(1)", "undo charge(1)"])
        self.assertEqual(self.outside.begun("undo charge(1)")[0].outputs, ("receipt",))

    def test_a_late_apply_of_an_undone_key_does_nothing(self) -> None:
        self.assertFalse(self.ask("undo", 1).undone.HasField("error"))
        self.assertTrue(self.ask("apply", 1).applied.error)
        self.assertEqual(self.outside.begun("apply charge(1)"), [])

    def test_an_undo_runs_again_only_after_a_failure(self) -> None:
        self.outside.failing.add("undo charge(1)")
        self.assertEqual(self.ask("undo", 1).undone.error, "ConnectionError: the bank is down")
        self.outside.failing.clear()
        self.assertEqual([self.ask("undo", 1).undone.HasField("error") for _ in range(2)], [False, False])
        self.assertEqual(len(self.outside.begun("undo charge(1)")), 2)

    def test_old_keys_are_forgotten(self) -> None:
        for number in (*range(50), 0):
            self.ask("apply", number)
        self.assertEqual(len(self.outside.begun("apply charge(0)")), 2)

    def test_notices_are_sent_in_order_until_they_are_noted(self) -> None:
        revoked, allowed = self.worker.revoke(Fact("charge", 1)), self.worker.allow(Fact("charge", 1))
        notice = self.receive().notice
        self.tasks.put(pb.WorkerTask(noted=pb.Noted(sequence=notice.sequence, error="the disk is full")))
        self.assertEqual(self.receive().notice, notice)
        self.tasks.put(None)
        self.assertEqual(self.receive().notice, notice)
        self.assertFalse(revoked.done())
        self.tasks.put(pb.WorkerTask(noted=pb.Noted(sequence=notice.sequence)))
        revoked.result(TIMEOUT)
        self.assertEqual(self.receive().notice.WhichOneof("kind"), "allow")
        self.worker.close(wait=False)
        self.assertRaises(RetexError, allowed.result, TIMEOUT)

    def test_patience_ends(self) -> None:
        self.server.stop(None).wait(TIMEOUT)
        self.assertRaises(Unavailable, self.client.push, "f(1).")
        self.assertRaises(Unavailable, list, self.client.commit_all([[push("f(1).")]]))
        self.assertRaises(Unavailable, next, self.client.watch("f(?x)"))

    def test_closing_the_client_stops_the_worker(self) -> None:
        self.client.close()
        self.worker.wait()
        self.assertRaisesRegex(RetexError, "closed", self.client.status)
