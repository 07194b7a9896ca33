"""Starting, signals, metrics, logs and reflection."""

import http.client
import re
import signal
from contextlib import closing

import grpc
from daemons import DaemonTest, in_background
from outside import TIMEOUT, Outside
from retex import CommitRefused, Fact
from rules import PLAIN, SHOP, SHOP_EXTERNALS


class StartTest(DaemonTest):
    def test_the_files_of_the_command_line_are_commit_0(self) -> None:
        self.write("rules/main.rules", PLAIN)
        self.write("day.facts", "order(1, 10).\n")
        daemon = self.launch("rules/main.rules", "day.facts", "--listen=127.0.0.1:0")
        client = self.connect(daemon)
        self.assertEqual(client.query_with_commit("large(?id)"), ([Fact("large", 1)], 0))
        self.assertEqual(list(client.status().rule_files), ["main.rules"])
        self.assertTrue(daemon.is_healthy())

    def test_a_bad_file_stops_the_start(self) -> None:
        self.write("bad.rules", "[bad: ordr(?id) -> large(?id)]")
        self.assertIn("bad.rules:1:7", self.refusal("bad.rules"))

    def test_a_port_that_is_taken_stops_the_start(self) -> None:
        self.start(PLAIN)
        self.assertIn(self.daemon.address, self.refusal("main.rules", f"--listen={self.daemon.address}"))


class SignalsTest(DaemonTest):
    def reload(self, rules: str) -> None:
        self.write("main.rules", rules)
        self.daemon.process.send_signal(signal.SIGHUP)

    def test_sighup_reloads_and_a_bad_file_leaves_the_old_rules(self) -> None:
        self.start(PLAIN, "--data=data")
        self.client.push("order(1, 5).")
        self.reload(PLAIN + "[bad: ordr(?id) -> large(?id)]")
        self.await_true(lambda: self.daemon.has_logged("ordr"))
        self.assertIn(Fact("large", 2), self.client.push("order(2, 10).").added)
        self.reload(PLAIN.replace("9", "4"))
        self.await_answers("large(?id)", "large(1).", "large(2).")

    def test_sighup_keeps_the_instances_of_unchanged_rules(self) -> None:
        self.start(SHOP)
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        self.client.push("order(1).")
        self.reload(SHOP + "[new: sold(?id) -> packed(?id)]")
        self.await_answers("packed(?id)", "packed(1).")
        self.assertEqual(outside.done, ["apply charge(1)", "apply book(1)"])

    def test_sigterm_finishes_the_open_commit(self) -> None:
        self.start(SHOP, "--data=data")
        outside = Outside()
        self.serve(outside, *SHOP_EXTERNALS)
        next(self.enterContext(self.client.watch("sold(?id)")))
        outside.hold("apply charge(1)")
        hasty = self.connect(self.daemon, patience=0)
        commit = in_background(lambda: hasty.push("order(1)."))
        self.await_true(lambda: outside.begun("apply charge(1)"))
        self.daemon.process.terminate()
        self.await_true(lambda: not self.daemon.is_healthy())
        outside.release_all()
        self.assertIn(Fact("sold", 1), commit.result(TIMEOUT).added)
        self.assertEqual(self.daemon.wait(), 0)
        self.daemon.start()
        self.assertEqual(self.answers("sold(?id)"), ["sold(1)."])
        self.assertEqual(outside.done, ["apply charge(1)", "apply book(1)"])


class ObservingTest(DaemonTest):
    def metric(self, name: str) -> float:
        """The sum over its labels."""
        with closing(http.client.HTTPConnection(self.daemon.metrics_address, timeout=TIMEOUT)) as connection:
            connection.request("GET", "/metrics")
            page = connection.getresponse().read().decode()
        samples = re.findall(rf"^{name}(?:{{.*}})? (\S+)$", page, re.M)
        self.assertTrue(samples, f"no {name} in:\n{page}")
        return sum(map(float, samples))

    def test_metrics_follow_commits_and_facts(self) -> None:
        self.start(PLAIN, "--metrics=127.0.0.1:0")
        self.await_equal(lambda: self.metric("retex_commits_total"), 1)
        self.client.push("order(1, 10).")
        self.client.push("order(2, 1).")
        self.await_equal(lambda: (self.metric("retex_commits_total"), self.metric("retex_facts")), (3, 3))

    def test_each_log_line_is_json_whatever_clients_send(self) -> None:
        text = 'a "bank"\nwith\\ \x01 ü'
        self.start(SHOP, "--data=data")
        outside = Outside()
        outside.failure = text
        outside.failing.add("apply ship(1)")
        self.serve(outside, *SHOP_EXTERNALS)
        self.client.push("parcel(1).")
        self.await_true(lambda: self.daemon.has_logged("bank"))
        self.assertRaises(CommitRefused, self.client.push, 'ordr("\\n").')
        self.assertEqual(self.daemon.stop(), 0)
        entries = self.daemon.log_entries()
        self.assertTrue(any(text in entry["message"] for entry in entries), entries)
        for entry in entries:
            self.assertLessEqual({"time", "level", "event"}, entry.keys())

    def test_reflection_lists_and_describes_the_service(self) -> None:
        self.start(PLAIN)
        # Debian has no Python module for reflection. Field 7 lists the services; field 4 asks for a symbol's file.
        requests = [b"\x3a\x00", b"\x22\x0eretex.v1.Retex"]
        with grpc.insecure_channel(self.daemon.address) as channel:
            reflect = channel.stream_stream("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
            services, description = reflect(iter(requests), timeout=TIMEOUT)
        self.assertIn(b"retex.v1.Retex", services)
        self.assertIn(b"CommitStream", description)
