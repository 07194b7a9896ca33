"""Inputs past the limits of docs/limits.md, and runs under `ulimit`."""

import resource
from collections.abc import Iterator

from programs import TIMEOUT, ProgramTest

MEBIBYTE = 1 << 20
MANY = 30_000
RELATIONS = "@relation a(x) .\n"
TYPES = "type linear a(node, int).\n"


def listed(item: str, count: int = MANY, gap: str = ", ") -> str:
    return gap.join(item.replace("#", str(n)) for n in range(count))


def nested(middle: str) -> str:
    return "(" * MANY + middle + ")" * MANY


def excesses() -> Iterator[tuple[str, str, str]]:
    """A file's name, its text, and the cause of its refusal."""
    yield "p.rules", f"{RELATIONS}[{listed('a(?x#)', 501)} -> a(1)]", "at most 500 steps"
    yield "p.rules", f"{RELATIONS}[a(f({listed('?x#')})) -> a(1)]", "at most 20000 terms"
    yield "p.rules", f"{RELATIONS}[a(1) always({listed('a(?x#)')}) -> a(1)]", "at most 20000 terms"
    yield "p.rules", f"@relation a({listed('c#')}) .", "at most 10000 columns"
    yield "p.rules", "@include </dev/zero> .", "longer than 64 MiB"
    yield "p.rules", f"{RELATIONS}[-> a('{'a' * 60}!')] [a(?x) regex(?x, '(a+)+[bc]') -> a(1)]", "match limit"
    yield "p.meld", f"{TYPES}a(@1, {nested('1')}).", "nested more than 500 deep"
    yield "p.meld", f"{TYPES}a(@1, {listed('#', gap=' + ')}).", "more than 500 operations deep"
    yield "p.dyna", f"a = {nested('1')}.", "nested more than 500 deep"
    yield "p.dyna", f"a({listed('#')}) = 1.", "at most 10000 columns"
    yield "p.snepslog", f"{nested('P(a)')}.", "nested more than 500 deep"
    yield "p.snepslog", f"all({listed('x#')}) (P(x1) => Q(x1)).", "at most 10000 variables"
    yield "p.snepslog", f"all({listed('x#', 5000)}) (P({{{listed('x#', 5000)}}}) => Q(x1)).", "at most 31 members"
    yield "p.snepslog", f"{listed('P(a#)', gap=' or ')}.", "more than 20000 cases"
    yield "d.ttl", f"<urn:s> <urn:p> {nested('1')} .", "nested more than 500 deep"
    yield "d.rdf", (f"<!DOCTYPE e:A [<!ENTITY e '{'x' * MANY}'>]>\n"
                    f"<e:A xmlns:e='urn:'><e:p>{'&e;' * MANY}</e:p></e:A>"), "the entities stand for more than"


class LimitsTest(ProgramTest):
    def within(self, mebibytes: int, *words: str, stack: int = 8) -> tuple[int, str, str]:
        def confine() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (mebibytes * MEBIBYTE,) * 2)
            resource.setrlimit(resource.RLIMIT_STACK, (stack * MEBIBYTE, resource.getrlimit(resource.RLIMIT_STACK)[1]))

        process = self.start(*words, preexec_fn=confine)
        results, errors = process.communicate(timeout=TIMEOUT)
        return process.returncode, results, errors

    def write_large_join(self) -> tuple[str, ...]:
        self.write("d.nt", "".join(f"<urn:s{n}> <urn:p> <urn:s{n // 2}> .\n" for n in range(60_000)))
        self.write("p.rules", "[(?a <urn:p> ?b) (?b <urn:p> ?c) -> (?a <urn:q> ?c)]")
        return "run", "p.rules", "d.nt", "--output=count"

    def test_each_excess_is_refused_for_its_cause_in_little_memory(self) -> None:
        for name, text, cause in excesses():
            with self.subTest(name=name, cause=cause):
                self.write(name, text)
                status, _, errors = self.within(512, "run", name)
                self.assertEqual(status, 1)
                self.assertRegex(errors, rf"\A\S+:\d+(:\d+)?: error: .*{cause}")

    def test_the_longest_transaction_runs_in_little_memory(self) -> None:
        self.write("p.rules", f"{RELATIONS}@relation b(x) . [-> a(1)] [a(?x) & {listed('ins:b(#)', 499, ' & ')} ->]")
        self.assertEqual(self.within(256, "run", "p.rules", "--only=b", "--output=count"), (0, "499\n", ""))

    def test_few_long_values_meet_the_memory_limit(self) -> None:
        text = "x" * 100_000
        self.write("p.rules", f"{RELATIONS}@relation b(x) .")
        self.write("d.facts", "".join(f'a("{n}{text}").\n' for n in range(1000)))
        self.write("grow.rules", f"[a(?n), strConcat(?n, '{text}', ?text) -> b(?text)]")
        self.write("short.facts", listed("a(#).", 1000, "\n"))
        for files in ("d.facts",), ("grow.rules", "short.facts"):
            with self.subTest(files=files):
                status, _, errors = self.within(2048, "run", "p.rules", *files, "--max-memory=64M", "--output=count")
                self.assertEqual(status, 1)
                self.assertIn("passed the memory limit of 64 MiB", errors)

    def test_a_runaway_rule_runs_out_of_address_space_cleanly(self) -> None:
        self.write("p.rules", f"{RELATIONS}[-> a(0)] [a(?x), addOne(?x, ?y) -> a(?y)]")
        status, results, errors = self.within(160, "run", "p.rules")
        self.assertEqual((status, results), (1, ""))
        self.assertRegex(errors, r"\A.*error: .*out of memory\n\Z")

    def test_a_run_fits_or_says_that_it_does_not(self) -> None:
        words = self.write_large_join()
        outcomes = {self.within(mebibytes, *words) for mebibytes in (*range(60, 120, 4), 300, 600)}
        loaded = {outcome for outcome in outcomes if "shared libraries" not in outcome[2]}
        self.assertIn((0, "60000\n", ""), loaded)
        for status, _, errors in loaded - {(0, "60000\n", "")}:
            self.assertEqual(status, 1)
            self.assertIn("out of memory", errors)

    def test_a_run_goes_on_without_threads_that_cannot_start(self) -> None:
        self.assertEqual(self.within(1024, *self.write_large_join(), stack=2048), (0, "60000\n", ""))
