"""Explanations and token counts from the daemon."""

import subprocess

from daemons import BIN, DaemonTest
from outside import TIMEOUT, Outside
from retex import Fact, InvalidRequest
from rules import PLAIN, SHOP, SHOP_EXTERNALS

WALK = """
@relation road(from: int, to: int) .
@relation at(town: int) .
[start: -> at(0)]
[walk: road(?a, ?b), at(?a) -> at(?b)]
"""


class WhyTest(DaemonTest):
    def start_shop(self) -> None:
        self.start(SHOP)
        self.outside = Outside()
        self.serve(self.outside, *SHOP_EXTERNALS)

    def steps(self, fact: str) -> list[tuple[str, str]]:
        return [(node.kind, node.text) for node in self.client.why(fact).nodes]

    def retex(self, *words: str) -> "subprocess.CompletedProcess[str]":
        return subprocess.run([str(BIN / "retex"), *words], cwd=self.folder, capture_output=True, encoding="utf-8",
                              timeout=TIMEOUT, check=False)

    def test_a_proof_has_its_rule_place_and_bindings(self) -> None:
        self.start(PLAIN)
        self.client.push("order(1, 10).")
        proof = self.client.why(Fact("large", 1))
        root = proof.nodes[0]
        self.assertTrue(proof.holds)
        self.assertEqual((root.kind, root.rule, root.file, root.line), ("derived", "large", "main.rules", 5))
        self.assertEqual(root.bindings, {"?id": "1", "?n": "10"})
        self.assertEqual([proof.nodes[child].text for child in root.children], ["order(1, 10)", "greaterThan(10, 9)"])
        self.assertEqual(self.client.why("large(1)"), proof)
        self.assertFalse(self.client.why("large(2)").holds)

    def test_a_bad_fact_fails_the_call(self) -> None:
        self.start(PLAIN)
        for fact in ("large(", "larg(1)", "large(1, 2)", Fact("large", "one")):
            self.assertRaises(InvalidRequest, self.client.why, fact)
        done = self.retex("why", "larg(1)", f"--server={self.daemon.address}")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("did you mean 'large'?", done.stderr)

    def test_a_paused_instance_names_its_call(self) -> None:
        self.start_shop()
        self.outside.hold("apply ship(1)")
        self.client.push("parcel(1).")
        self.assertIn(("paused", "ship(1)"), self.steps("shipped(1)"))
        printed = self.retex("why", "shipped(1)", f"--server={self.daemon.address}").stdout
        self.assertIn("is paused until ship(1) is answered", printed)
        self.outside.release_all()
        self.await_answers("shipped(?id)", "shipped(1).")
        self.assertIn(("call", "ship(1)"), self.steps("shipped(1)"))

    def test_a_rollback_names_its_commit_and_change(self) -> None:
        self.start_shop()
        self.client.push("order(1).")
        number = self.client.withdraw("order(1).").number
        self.client.push("order(2).")
        nodes = self.client.why("sold(1)").nodes
        [rollback] = [node for node in nodes if node.kind == "rolled_back"]
        self.assertEqual((rollback.rule, rollback.commit), ("sell", number))
        self.assertEqual([(nodes[at].kind, nodes[at].text) for at in rollback.children], [("withdrawal", "order(1)")])

    def test_a_proof_of_many_replies_prints_as_it_does_from_files(self) -> None:
        self.start(WALK)
        self.client.load(self.write("d.facts", "".join(f"road({at}, {at + 1}).\n" for at in range(50_000))))
        for form in ("--format=text", "--format=json"):
            remote = self.retex("why", "at(50000)", form, f"--server={self.daemon.address}")
            self.assertGreater(len(remote.stdout), 4 << 20, remote.stderr)
            self.assertTrue(remote.stdout == self.retex("why", "at(50000)", form, "main.rules", "d.facts").stdout)

    def test_tokens_are_counted_only_on_request(self) -> None:
        self.start(PLAIN)
        self.client.push("order(1, 10).", "order(2, 3).")
        self.assertFalse(self.client.network().counted)
        network = self.client.network(count_tokens=True)
        self.assertTrue(network.counted)
        self.assertEqual(network.nodes[-1].tokens, 1)
