"""What a run that succeeds writes to standard error."""

from programs import ProgramTest


class MessagesTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("p.rules", "@relation order(id) .\n[r: -> order(1)]\n")

    def test_a_good_run_is_silent(self) -> None:
        done = self.retex("run", "p.rules", "--only=order,rdf:type,http://example.org/p")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "order(1).\n", ""))

    def test_an_unknown_name_in_only_gets_a_suggestion(self) -> None:
        done = self.retex("run", "p.rules", "--only=ordre")
        self.assertEqual((done.returncode, done.stdout), (0, ""))
        self.assertRegex(done.stderr, r"^warning: .*'ordre'.*did you mean 'order'\?")

    def test_only_may_name_a_relation_that_is_declared_for_a_while(self) -> None:
        self.write("more.rules", "@relation late(x) .\n[r: -> late(1)]\n")
        self.write("c.changes", "load more.rules\ncommit\nunload more.rules\n")
        done = self.retex("run", "p.rules", "--changes=c.changes", "--only=late", "--output=deltas")
        self.assertEqual(done.stdout, "commit 0\ncommit 1\n+ late(1).\ncommit 2\n- late(1).\n")
        self.assertEqual(done.stderr, "")

    def test_a_warning_does_not_fail_the_run(self) -> None:
        self.write("c.changes", "- order(2).\n")
        done = self.retex("run", "p.rules", "--changes=c.changes")
        self.assertEqual((done.returncode, done.stdout), (0, "order(1).\n"))
        self.assertRegex(done.stderr, r"^c.changes:1:\d+: warning: ")

    def test_print_does_not_mix_with_results(self) -> None:
        self.write("say.rules", "[say: order(?id) -> print('seen', ?id)]\n")
        done = self.retex("run", "p.rules", "say.rules")
        self.assertEqual((done.returncode, done.stdout), (0, "order(1).\n"))
        self.assertRegex(done.stderr, r"seen.*1")

    def test_stats(self) -> None:
        done = self.retex("run", "p.rules", "--stats")
        self.assertEqual((done.returncode, done.stdout), (0, "order(1).\n"))
        for line in (r"commits: +1", r"facts: +1", r"time: +\d+\.\d+ s", r"peak memory: +[1-9]\d* MiB"):
            self.assertRegex(done.stderr, rf"(?m)^{line}$")
