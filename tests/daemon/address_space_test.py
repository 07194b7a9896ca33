"""Under `ulimit -v`, the daemon refuses what does not fit, and goes on."""

import re
import subprocess

from daemons import BIN, DaemonTest
from outside import TIMEOUT
from retex import CommitRefused, Exhausted, Fact

RULES = """
@relation count(n: int) .
@relation note(id: int, text: string) .
[count(?n), addOne(?n, ?next) -> count(?next)]
"""


def within(mebibytes: int) -> list[str]:
    return ["prlimit", f"--as={mebibytes << 20}"]


class AddressSpaceTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("main.rules", RULES)
        refusal = self.refusal("main.rules", wrapper=within(200))
        needs = re.fullmatch(r"error: too little memory: the daemon needs (\d+) MiB of address space, and ulimit -v "
                             r"allows 200\n", refusal)
        assert needs is not None, refusal
        self.daemon = self.launch("main.rules", "--data=data", "--metrics=127.0.0.1:0", wrapper=within(int(needs[1])))
        self.client = self.connect(self.daemon)

    def check_goes_on(self) -> None:
        self.assertEqual(self.client.push(Fact("note", -1, "")).added, [Fact("note", -1, "")])
        self.assertEqual(self.answers("note(-1, ?text)"), ['note(-1, "").'])
        self.assertEqual(self.daemon.stop(), 0)

    def push_notes(self, *flags: str) -> "subprocess.CompletedProcess[str]":
        """About 60 MB of them."""
        self.write("many.facts", "".join(f'note({number}, "{number:0100}").\n' for number in range(500_000)))
        return subprocess.run([str(BIN / "retex"), "push", "many.facts", f"--server={self.daemon.address}", *flags],
                              cwd=self.folder, capture_output=True, text=True, timeout=2 * TIMEOUT, check=False)

    def test_a_runaway_rule_is_refused(self) -> None:
        self.assertRaisesRegex(CommitRefused, "memory", self.client.push, "count(0).")
        self.check_goes_on()

    def test_a_large_request_is_refused(self) -> None:
        self.assertRaises(Exhausted, self.client.push, Fact("note", 1, "x" * 50_000_000))
        # It passes two limits, and gRPC may notice either first.
        self.assertRegex(self.push_notes().stderr, r"^retex: error: the request is "
                         r"(too large|past the daemon's --max-message).*\nnote: .*--batch=N")
        self.check_goes_on()

    def test_batches_are_taken_until_the_memory_limit(self) -> None:
        done = self.push_notes("--batch=20000")
        self.assertEqual(len(done.stdout.splitlines()), 25, done.stderr)
        self.assertRegex(done.stdout, r"(?s)^commit 1\ncommit 2\n.* refused\n")
        self.assertIn("(--max-memory)", done.stderr)
        self.assertEqual(self.client.status().facts, 20_000 * (25 - done.stdout.count("refused")))
        self.assertEqual(self.daemon.stop(), 0)

    def test_too_many_answers_are_refused(self) -> None:
        self.client.push(*(Fact("note", number, "x" * 10_000) for number in range(100)))
        with self.assertRaisesRegex(Exhausted, "answers"):
            self.client.query("note(?a, ?one), note(?b, ?other)")
        self.check_goes_on()
