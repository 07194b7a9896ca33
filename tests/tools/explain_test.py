"""What a case cannot say of `why`, `--profile` and `check`: JSON, orders, and large inputs."""

import json
import re
import unittest
import zipfile
from pathlib import Path

from programs import ROOT, ProgramTest

JENA = Path("/usr/share/java/jena-core.jar")
ROADS = """@relation road(from, to) .
@relation reaches(from, to) .
@relation loop(at) .
[loop: road(?a, ?a) -> loop(?a)]
[direct: road(?a, ?b) -> reaches(?a, ?b)]
[onward: reaches(?a, ?b), road(?b, ?c) -> reaches(?a, ?c)]
"""


class WhyTest(ProgramTest):
    def test_json_reads_back_with_any_text(self) -> None:
        self.write('a"b.rules', ROADS)
        fact = r'("q\"\\\n", "é")'
        self.write("d.facts", f"road{fact}.\n")
        explanation = json.loads(self.retex("why", f"reaches{fact}", 'a"b.rules', "d.facts", "--format=json").stdout)
        self.assertEqual(explanation, {"holds": True, "nodes": [
            {"id": 0, "kind": "derived", "text": f"reaches{fact}", "rule": "direct", "file": 'a"b.rules', "line": 5,
             "bindings": {"?a": r'"q\"\\\n"', "?b": '"é"'}, "children": [1]},
            {"id": 1, "kind": "pushed", "text": f"road{fact}", "children": []},
        ]})

    def test_a_deep_proof_goes_on_in_sections(self) -> None:
        depth = 200_000
        self.write("p.rules", "@relation road(a, b) . @relation at(a) . [-> at(0)] [road(?a, ?b), at(?a) -> at(?b)]")
        self.write("d.facts", "".join(f"road({at}, {at + 1}).\n" for at in range(depth)))
        done = self.retex("why", f"at({depth})", "p.rules", "d.facts")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertLess(max(map(len, done.stdout.splitlines())), 120)
        self.assertEqual(done.stdout.count("was pushed"), depth)
        sections = re.findall(r"^\[(\d+)\] ", done.stdout, re.M)
        self.assertTrue(sections and sections == re.findall(r"see \[(\d+)\]$", done.stdout, re.M))

    def test_a_long_cycle_of_sums_is_cut_once(self) -> None:
        depth = 10_000
        self.write("p.dyna", f"sum(0) += 1. sum(0) += sum({depth}) / 1000000. sum(Y) += sum(X) * edge(X, Y).")
        self.write("d.facts", "".join(f"edge({at}, {at + 1}) = 1.\n" for at in range(depth)))
        done = self.retex("why", f"sum({depth})", "p.dyna", "d.facts")
        self.assertEqual((done.stderr, done.stdout.count("was pushed")), ("", depth))
        self.assertEqual(done.stdout.count("rests on itself"), 1)

    def test_deep_proofs_stay_within_the_limit_of_work(self) -> None:
        """A search that is quadratic in the depth would pass it."""
        depth = 30_000
        self.write("roads.rules", ROADS.replace("road(?a, ?b) -> reaches(?a, ?b)", "road(0, ?b) -> reaches(0, ?b)"))
        self.write("d.facts", "".join(f"road({at}, {at + 1}).\n" for at in range(depth)))
        done = self.retex("why", f"reaches(0, {depth})", "roads.rules", "d.facts")
        self.assertEqual((done.stderr, done.stdout.count("was pushed")), ("", depth))
        self.write("n.rules", f"@relation n(v) . [-> n(0)] [n(?x), lessThan(?x, {depth}), addOne(?x, ?y) -> n(?y)]")
        done = self.retex("why", f"n({depth})", "n.rules")
        self.assertEqual((done.stderr, done.stdout.count("addOne(")), ("", depth))

    def test_a_question_that_takes_too_much_work_is_refused(self) -> None:
        self.write("p.rules", """@relation seed(v) . @relation n(v) . @relation base(v) .
            [base(?x) -> n(?x)] [n(?x), addOne(?x, ?y), lessThan(?y, 40000) -> seed(?y)] [seed(?x) -> n(?x)]""")
        self.write("d.facts", "base(0).\n")
        done = self.retex("why", "n(39999)", "p.rules", "d.facts")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("too much work", done.stderr)


class ProfileTest(ProgramTest):
    def test_each_command_lists_the_rules_by_time(self) -> None:
        self.write("p.rules", ROADS)
        self.write("d.facts", "".join(f"road({at}, {at + 1}).\n" for at in range(100)))
        for command in (["run", "--output=count"], ["query", "loop(?a)"], ["why", "reaches(0, 2)"]):
            with self.subTest(command[0]):
                plain = self.retex(*command, "p.rules", "d.facts")
                done = self.retex(*command, "p.rules", "d.facts", "--profile")
                self.assertEqual((done.returncode, done.stdout, plain.stderr), (0, plain.stdout, ""))
                heading, *rows, total = (line.split(maxsplit=8) for line in done.stderr.splitlines())
                self.assertEqual(heading, ["time", "tokens", "memory", "rule"])
                times = [float(row[0]) for row in rows]
                self.assertEqual(times, sorted(times, reverse=True))
                self.assertEqual({row[8]: row[3:5] for row in rows}, {
                    "loop (p.rules:4)": ["0", "0%"], "direct (p.rules:5)": ["100", "2%"],
                    "onward (p.rules:6)": ["4950", "98%"]})
                self.assertEqual((total[3], total[8]), ("5050", "all rules"))


class CheckTest(ProgramTest):
    def test_the_samples_get_no_warning(self) -> None:
        files = sorted((ROOT / "samples").glob("*/*.rules"))
        self.assertTrue(files)
        for file in files:
            with self.subTest(file.name):
                self.assertNotIn("warning", self.retex("check", str(file)).stderr)

    @unittest.skipUnless(JENA.exists(), "Jena is not installed")
    def test_jenas_rdfs_rules_get_no_warning(self) -> None:
        with zipfile.ZipFile(JENA) as jar:
            rules = jar.extract("etc/rdfs.rules", self.folder)
        for files in ([rules], [rules, str(ROOT / "samples" / "rdfs" / "zoo.ttl")]):
            done = self.retex("check", *files)
            self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_a_long_chain_starves_without_its_first_rule(self) -> None:
        length = 10_000
        chain = "".join(f"[r{at}: n({at}, ?x) -> n({at + 1}, ?x)]\n" for at in reversed(range(length)))
        self.write("chain.rules", "@relation n(step, value) .\n" + chain)
        self.write("first.rules", "[-> n(0, 0)]\n")
        self.assertEqual(self.retex("check", "chain.rules").stderr.count("can never fire"), length)
        self.assertEqual(self.retex("check", "chain.rules", "first.rules").stderr, "")
