"""For random histories and queries, the deltas of a watch add up to the answers at every commit, and those are right.

rdflib judges the queries on which it follows the specification. `sparql_model` judges those and all others.
RETEX_SEEDS sets how many seeds each test tries, and RETEX_SEED the first.
"""

import os
import random
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction

from programs import ProgramTest
from sparql_model import Graph, Term
from sparql_queries import LINKS, NODES, NUMBER, NUMBERS, AnyQueries, RdflibQueries

# Debian installs rdflib for its own Python, which need not be the one that runs this.
sys.path.append("/usr/lib/python3/dist-packages")
import rdflib  # noqa: E402

FIRST_SEED = int(os.environ.get("RETEX_SEED", "1"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("RETEX_SEEDS", "40")))
COMMITS = 4
RULES = "[(?a <urn:p> ?b), (?b <urn:q> ?c) -> (?a <urn:q> ?c)]\n"

Answers = Counter[tuple[str, ...]]


def derived(graph: Graph) -> Graph:
    first, second = LINKS
    while new := {(a, q, d) for a, p, b in graph for c, q, d in graph if (p, b, q) == (first, c, second)} - graph:
        graph |= new
    return graph


def line_of(triple: tuple[Term, Term, Term]) -> str:
    return " ".join(term if isinstance(term, str) else f'"{term}"^^<{rdflib.XSD.integer}>' for term in triple) + " ."


def cell_of(term: object) -> str:
    """An average that does not end is rounded."""
    try:
        return f"{float(Fraction(str(term))):.9f}"
    except ValueError:
        return "" if term is None else str(term)


def answers_of(rows: Iterable[Iterable[object]]) -> Answers:
    return Counter(tuple(map(cell_of, row)) for row in rows)


def rdflib_answers(query: str, graph: Graph) -> Answers:
    store = rdflib.Graph().parse(data="".join(line_of(triple) + "\n" for triple in graph), format="nt")
    result = store.query(query)
    rows = [[row.get(name) for name in result.vars] for row in result.bindings if row or "GROUP BY" not in query]
    return answers_of([cell.n3() if isinstance(cell, rdflib.URIRef) else cell for cell in row] for row in rows)


def random_history(chance: random.Random) -> list[Graph]:
    triples: list[tuple[Term, Term, Term]] = [(s, p, o) for s in NODES for p in LINKS for o in NODES]
    triples += [(s, NUMBER, o) for s in NODES for o in NUMBERS]
    states = [frozenset(chance.sample(triples, chance.randint(8, 18)))]
    for _ in range(COMMITS):
        present = sorted(states[-1], key=str)
        gone = chance.sample(present, chance.randint(0, min(len(present), 6)))
        states.append(states[-1] - set(gone) | set(chance.sample(triples, chance.randint(0, 5))))
    return states


class SparqlPropertyTest(ProgramTest):
    def lines(self, *words: str) -> list[str]:
        done = self.retex(*words)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.splitlines()

    def add_up(self, answers: Answers, changes: list[str]) -> Answers:
        come, go = ([line[2:] for line in changes if line[0] == sign] for sign in "+-")
        self.assertFalse(set(come) & set(go), "the changes are not net")
        added, removed = (answers_of(line.split("\t") for line in lines) for lines in (come, go))
        self.assertFalse(removed - answers, "an answer goes that is not there")
        return answers - removed + added

    def write_history(self, states: list[Graph]) -> None:
        self.write("data.nt", "".join(sorted(line_of(triple) + "\n" for triple in states[0])))
        rows = []
        for before, after in zip(states, states[1:]):
            changes = [f"D {line_of(one)}" for one in before - after] + [f"A {line_of(one)}" for one in after - before]
            rows += ["TX .", *sorted(changes), "TC ."]
        self.write("history.rdfp", "\n".join(rows))

    def check(self, seed: int, queries: type[AnyQueries], judge: Callable[[str, Graph], Answers] | None) -> bool:
        """Says whether the answers ever changed."""
        chance = random.Random(seed)
        query, columns = queries(chance).query()
        states = random_history(chance)
        self.write_history(states)
        policy = chance.choice(["", "", "eager", "lazy", "none"])
        self.write("p.rules", RULES if policy else "")
        graphs = list(map(derived, states)) if policy else states
        run = ["p.rules", "data.nt", "--changes=history.rdfp", f"--memo={policy or 'eager'}"]
        expected = [answers_of(map(one.get, columns) for one in query.solutions(graph, {})) for graph in graphs]

        with self.subTest(seed=seed, policy=policy, query=query.text):
            commits: list[list[str]] = []
            for line in self.lines("run", *run, "--watch=" + query.text):
                commits.append([]) if line.startswith("commit ") else commits[-1].append(line)
            self.assertEqual(len(commits), len(states))
            watched: Answers = Counter()
            for number, changes in enumerate(commits):
                watched = self.add_up(watched, changes)
                self.assertEqual(watched, expected[number], f"the watch at commit {number}")
                asked = self.lines("query", query.text, *run, f"--at={number}")
                self.assertEqual(answers_of(line.split("\t") for line in asked), watched, f"the query at {number}")
                if judge:
                    self.assertEqual(judge(query.text, graphs[number]), watched, f"rdflib at commit {number}")
            since, at = (chance.randint(0, COMMITS) for _ in range(2))
            changes = self.lines("query", query.text, *run, f"--since={since}", f"--at={at}")
            self.assertEqual(self.add_up(expected[since], changes), expected[at], f"from {since} to {at}")
        return any(answers != expected[0] for answers in expected)

    def test_against_rdflib(self) -> None:
        self.enterContext(warnings.catch_warnings(action="ignore", category=DeprecationWarning))  # Of rdflib's parser.
        self.assertGreater(sum(self.check(seed, RdflibQueries, rdflib_answers) for seed in SEEDS), len(SEEDS) // 4)

    def test_against_the_algebra(self) -> None:
        self.assertGreater(sum(self.check(seed, AnyQueries, None) for seed in SEEDS), len(SEEDS) // 4)
