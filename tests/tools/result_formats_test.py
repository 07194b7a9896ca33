"""What `retex` prints in the formats of RDF reads back, with awkward text in it."""

import csv
import io
import json

from programs import ProgramTest

TEXTS = ['say "hi", twice', "back\\slash", "two\nlines", "tab\there", " # . <_:x> ", "é€\U0001F600", "\x1b[2J", ""]
EVERY_TEXT = "SELECT ?text { ?s <urn:says> ?text } ORDER BY ?s"


class ResultFormatsTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("data.nt", "".join(f"<urn:{at}> <urn:says> {json.dumps(text, ensure_ascii=False)} .\n"
                                      for at, text in enumerate(TEXTS)))

    def output(self, *words: str) -> str:
        done = self.retex(*words)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def test_a_label_with_a_no_break_space_reads_back(self) -> None:
        self.write("none.rules", "")
        self.write("label.rdfp", "A <_:a\u00A0b> <urn:p> <urn:o> .\n")
        self.write("label.nt", "_:a_xC2_xA0b <urn:p> <urn:o> .\n")
        for source in "--changes=label.rdfp", "label.nt":
            with self.subTest(source=source):
                printed, errors = self.start("run", "none.rules", source, "--output=all").communicate()
                self.assertEqual((printed, errors), ("_:a_xC2_xA0b <urn:p> <urn:o> .\n", ""))

    def test_json(self) -> None:
        results = json.loads(self.output("query", EVERY_TEXT, "data.nt", "--format=json"))
        self.assertEqual([row["text"]["value"] for row in results["results"]["bindings"]], TEXTS)

    def test_csv(self) -> None:
        rows = csv.DictReader(io.StringIO(self.output("query", EVERY_TEXT, "data.nt", "--format=csv")))
        self.assertEqual([row["text"] for row in rows], TEXTS)

    def test_a_printed_patch_gives_the_same_triples(self) -> None:
        self.write("empty.rules", "")
        self.write("p.rules", "[(?s <urn:says> ?text), makeSkolem(?node, ?s) -> (?node heard ?text), (?node size 1.5)]")
        self.write("day.rdfp", 'A <_:odd/label> <urn:says> "hi"@en-GB .\nTX .\nD <urn:7> <urn:says> "" .\nTC .\n')
        run = ["run", "p.rules", "data.nt", "--changes=day.rdfp"]
        self.write("printed.patch", self.output(*run, "--output=patch"))
        read_back = self.output("run", "empty.rules", "--changes=printed.patch", "--output=all").splitlines()
        self.assertEqual(len(read_back), 3 * len(TEXTS))
        self.assertCountEqual(read_back, self.output(*run, "--output=all").splitlines())
