"""Files and results that are large enough for threads to share come out as they do on one."""

from programs import ProgramTest

COUNT = 70_000
RULES = """
@relation edge(from: int, to: string) .
@relation back(to: string, from: int) .
[edge(?a, ?b) -> back(?b, ?a)]
[(?s <urn:p> ?o) -> (?o <urn:q> ?s)]
"""


class LargeFilesTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        # A literal cannot be a subject, so a tenth of the derived triples are not shown.
        objects = [f'"{at}"' if at % 10 == 0 else f"<http://example.org/o{at % 999}>" for at in range(COUNT)]
        self.triples = [f"<http://example.org/s{at}> <urn:p> {value} ." for at, value in enumerate(objects)]
        self.edges = [f'edge({at}, "the node after {at}").' for at in range(COUNT)]
        self.derived = [f'back("the node after {at}", {at}).' for at in range(COUNT)]
        self.derived += [f"{value} <urn:q> <http://example.org/s{at}> ." for at, value in enumerate(objects) if at % 10]
        self.write("p.rules", RULES)
        self.write("d.nt", "\n".join(self.triples))
        self.write("d.facts", "\n".join(self.edges + self.edges[:9]))

    def lines(self, output: str) -> list[str]:
        alone, shared = (self.retex("run", "p.rules", "d.nt", "d.facts", f"--output={output}", f"--threads={threads}")
                         for threads in (1, 4))
        self.assertEqual((alone.returncode, alone.stderr, shared.returncode, shared.stderr), (0, "", 0, ""))
        self.assertTrue(alone.stdout == shared.stdout)
        return alone.stdout.splitlines()

    def test_every_fact_prints_once(self) -> None:
        self.assertTrue(sorted(self.lines("all")) == sorted(self.triples + self.edges + self.derived))

    def test_the_count_is_that_of_the_printed_facts(self) -> None:
        self.assertEqual(self.lines("count"), [str(len(self.derived))])

    def test_a_late_fault_refuses_the_whole_file(self) -> None:
        self.write("bad.facts", "\n".join([*self.edges, "edge(1, 2).", *self.edges]))
        self.write("day.changes", 'load bad.facts\ncommit\n+ edge(1, "a").\n')
        done = self.retex("run", "p.rules", "--changes=day.changes", "--output=all", "--threads=4")
        self.assertEqual(sorted(done.stdout.splitlines()), ['back("a", 1).', 'edge(1, "a").'])
        self.assertIn(f"bad.facts:{COUNT + 1}:9: error: column 'to'", done.stderr)
