"""Standard input and gzip, for each kind of file."""

import gzip

from programs import TIMEOUT, ProgramTest

RULES = "@relation price(item: string, amount: float) .\n"
PRICE = 'price("café", 2.5).\n'
TRIPLE = '<urn:a> <urn:p> "café" .\n'


class StandardInputTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("p.rules", RULES)

    def piping(self, content: bytes, *words: str) -> tuple[int, str, str]:
        (self.folder / "input").write_bytes(content)
        with (self.folder / "input").open("rb") as stream:
            process = self.start(*words, stdin=stream)
        results, errors = process.communicate(timeout=TIMEOUT)
        return process.returncode, results, errors

    def test_every_format_is_read_plain_or_packed(self) -> None:
        self.write("q.rules", "[-> price('café', 2.5)]")
        for word, text, expected in (
            ("-", PRICE, PRICE),
            ("-/price.csv", "Amount;Item\r\n2,5;café\r\n", PRICE),
            ("-/d.TTL", "@prefix : <urn:> . :a :p 'café' .", TRIPLE),
            ("-/d.ttl", "<a> <urn:p> 'café' .", TRIPLE.replace("urn:a", (self.folder.resolve() / "a").as_uri())),
            ("-/more.rules", "@include <q.rules> .", PRICE),
            ("-/more.dyna", "total = 2.", "total() = 2.\n"),
            ("--changes=-", "load q.rules", PRICE),
            ("--changes=-/c.rdfp", f"A {TRIPLE}", TRIPLE),
        ):
            for content in (text.encode(), gzip.compress(text.encode("utf-16"))):
                with self.subTest(word=word, content=content):
                    self.assertEqual(self.piping(content, "run", "p.rules", word, "--output=all"), (0, expected, ""))

    def test_every_command_reads_it(self) -> None:
        table = "item,amount\ncafé,2.5\n".encode()
        self.assertEqual(self.piping(table, "query", "price(?i, ?a)", "p.rules", "-/price.csv"), (0, PRICE, ""))
        self.assertIn("was pushed", self.piping(table, "why", PRICE.strip(), "p.rules", "-/price.csv")[1])
        self.assertIn("-/price.csv:3:5: error", self.piping(table + b"tea,x\n", "check", "p.rules", "-/price.csv")[2])

    def test_another_format_needs_a_name(self) -> None:
        self.assertIn("as in -/data.ttl", self.piping(b"@prefix : <urn:> .", "run", "-")[2])
        self.assertNotIn("-/data.ttl", self.piping(f"{TRIPLE}oops".encode(), "run", "-")[2])

    def test_it_cannot_be_read_twice(self) -> None:
        for second in ("-", "-/d.ttl", "--changes=-"):
            status, _, errors = self.piping(TRIPLE.encode(), "run", "-", second)
            self.assertEqual(status, 2)
            self.assertIn("standard input is named twice", errors)

    def test_a_large_file_of_several_members_is_read_whole(self) -> None:
        parts = ("".join(f"<urn:s{n}> <urn:p{part}> <urn:o> .\n" for n in range(30_000)) for part in range(3))
        packed = b"".join(gzip.compress(part.encode()) for part in parts)
        status, results, _ = self.piping(packed, "run", "-", "--output=all")
        self.assertEqual((status, results.count("\n")), (0, 90_000))
