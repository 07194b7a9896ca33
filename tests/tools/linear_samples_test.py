"""Each program of samples/linear agrees with an answer computed here, on seeded inputs and on one and two threads."""

import ast
import csv
import heapq
import itertools
import math
import random
from collections.abc import Iterable, Sequence
from typing import Any

from programs import ROOT, ProgramTest

SAMPLES = ROOT / "samples" / "linear"
Row = tuple[Any, ...]


class LinearSamplesTest(ProgramTest):
    maxDiff = None

    def setUp(self) -> None:
        super().setUp()
        self.chance = random.Random(1)

    def table(self, relation: str, rows: Iterable[Row]) -> str:
        name = f"{relation}.csv"
        with open(self.folder / name, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return name

    def results(self, program: str, relation: str, *words: str) -> list[list[Row]]:
        """The relation's facts after a run on one thread, and after one on two. A node is its number."""
        runs = []
        for threads in (1, 2):
            done = self.retex("run", str(SAMPLES / program), *words, f"--only={relation}", f"--threads={threads}")
            self.assertEqual((done.returncode, done.stderr), (0, ""))
            arguments = (line[line.index("(") + 1:-2].replace("@", "") for line in done.stdout.splitlines())
            runs.append(sorted(ast.literal_eval(f"({text},)") for text in arguments))
        return runs

    def check(self, expected: Iterable[Row], program: str, relation: str, *words: str) -> None:
        self.assertEqual(self.results(program, relation, *words), 2 * [sorted(expected)])

    def check_close(self, expected: Sequence[float], program: str, relation: str, *words: str) -> None:
        """`expected` has a value for each node from 0."""
        for rows in self.results(program, relation, *words):
            self.assertEqual([node for node, _ in rows], list(range(len(expected))))
            for (node, value), right in zip(rows, expected):
                self.assertTrue(math.isclose(value, right, rel_tol=1e-5), f"@{node}: {value}, not {right}")

    def pairs(self, nodes: int, count: int) -> list[tuple[int, int]]:
        return self.chance.sample([(a, b) for a in range(nodes) for b in range(nodes) if a != b], count)

    def roads(self) -> dict[tuple[int, int], int]:
        """Sparse enough for some places to be out of reach of place 0."""
        return {pair: self.chance.randrange(1, 30) for pair in [(0, 1), (0, 2), (0, 3), *self.pairs(200, 450)]}

    def road_table(self, roads: dict[tuple[int, int], int]) -> str:
        return self.table("road", ((*pair, km) for pair, km in roads.items()))

    def test_routing(self) -> None:
        roads = self.roads()
        parcels: list[Row] = []
        delivered: list[Row] = []
        stranded: list[Row] = []
        for number in range(100):
            label, stops = f"parcel {number}", [self.chance.randrange(200)]
            for _ in range(self.chance.randrange(8)):
                onward = [b for a, b in roads if a == stops[-1]]
                stops.append(self.chance.choice(onward or range(200)))
            parcels.append((stops[0], label, f"[{', '.join(f'@{stop}' for stop in stops[1:])}]", 0))
            driven = list(itertools.takewhile(roads.__contains__, itertools.pairwise(stops)))
            if len(driven) == len(stops) - 1:
                delivered.append((stops[-1], label, sum(roads[road] for road in driven)))
            else:
                stranded.append((stops[len(driven)], label, stops[len(driven) + 1:]))
        self.assertTrue(delivered and stranded)
        files = self.road_table(roads), self.table("parcel", parcels)
        self.check(delivered, "routing.meld", "delivered", *files)
        self.check(stranded, "routing.meld", "stranded", *files)

    def test_visit(self) -> None:
        roads = self.roads()
        seen = {0}
        while fresh := {b for a, b in roads if a in seen} - seen:
            seen |= fresh
        unseen = set(itertools.chain(*roads)) - seen
        self.assertTrue(len(seen) > 100 and unseen)
        words = self.road_table(roads), "--const=start=@0"
        self.check(zip(seen), "visit.meld", "seen", *words)
        self.check(zip(unseen), "visit.meld", "unseen", *words)

    def test_distances(self) -> None:
        roads = self.roads()
        distances: dict[int, int] = {}
        heap = [(0, 0)]
        while heap:
            distance, place = heapq.heappop(heap)
            if place in distances:
                continue
            distances[place] = distance
            for (a, b), km in roads.items():
                if a == place:
                    heapq.heappush(heap, (distance + km, b))
        self.check(distances.items(), "distances.meld", "distance", self.road_table(roads), "--const=start=@0")

    def test_pagerank(self) -> None:
        pages = 40
        # The last page has no links of its own.
        links = sorted({*self.pairs(pages - 1, 120), *itertools.pairwise(range(pages))})
        outgoing = [sum(a == page for a, _ in links) for page in range(pages)]
        ranks = [1 / pages] * pages
        for _ in range(150):
            ranks = [0.15 / pages + 0.85 * sum(ranks[a] / outgoing[a] for a, b in links if b == page)
                     for page in range(pages)]
        self.check_close(ranks, "pagerank.meld", "rank", self.table("link", links))

    def test_queens(self) -> None:
        for size in (1, 3, 8):
            safe = [(0, list(columns)) for columns in itertools.permutations(range(1, size + 1))
                    if all(len({column + sign * row for row, column in enumerate(columns)}) == size
                           for sign in (1, -1))]
            self.check(safe, "queens.meld", "solution", f"--const=size={size}")

    def test_quicksort(self) -> None:
        lists: list[list[int]] = [[], [3], [2] * 20, list(range(50))]
        lists += [[self.chance.randrange(-200, 200) for _ in range(600)]]
        in_order = [sorted(items) for items in lists]
        self.check(enumerate(in_order), "quicksort.meld", "sorted", self.table("unsorted", enumerate(lists)))

    def test_colouring(self) -> None:
        countries = self.chance.sample(range(60), 60)
        borders = self.pairs(60, 250)
        colours: dict[int, int] = {}
        for country in countries:
            taken = {colours.get(other) for border in borders if country in border for other in border}
            colours[country] = next(colour for colour in itertools.count(1) if colour not in taken)
        files = self.table("border", borders), self.table("turn", zip(countries, itertools.count()))
        self.check(colours.items(), "colouring.meld", "colour", *files)

    def test_beliefs(self) -> None:
        rooms = 11
        priors = [self.chance.randrange(5, 96) / 100 for _ in range(rooms)]
        tree = [(self.chance.randrange(room), room, self.chance.randrange(10, 91) / 100) for room in range(1, rooms)]
        weights = {
            warm: math.prod(p if is_warm else 1 - p for p, is_warm in zip(priors, warm))
            * math.prod(agree if warm[a] == warm[b] else 1 - agree for a, b, agree in tree)
            for warm in itertools.product((False, True), repeat=rooms)
        }
        odds = [sum(weight for warm, weight in weights.items() if warm[room])
                / sum(weight for warm, weight in weights.items() if not warm[room]) for room in range(rooms)]
        files = self.table("prior", enumerate(priors)), self.table("coupling", tree)
        self.check_close(odds, "beliefs.meld", "odds", *files)
