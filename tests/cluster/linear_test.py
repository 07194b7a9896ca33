"""Linear Meld on four ranks gives the answers of one process, for programs whose answers do not depend on order."""

import random

from cluster.ranks import RanksTest, figures
from tools.programs import ROOT

SAMPLES = ROOT / "samples/linear"


class Linear(RanksTest):
    def test_samples(self) -> None:
        for line in ("routing.meld road.csv parcel.csv", "visit.meld road.csv", "queens.meld --const=size=6",
                     "distances.meld road.csv --const=start=@bridge", "pagerank.meld link.csv --only=percent",
                     "colouring.meld border.csv turn.csv --only=colour",
                     "beliefs.meld prior.csv coupling.csv --only=percent"):
            with self.subTest(line):
                done = self.assert_as_one_process(*(word if word.startswith("--") else str(SAMPLES / word)
                                                    for word in line.split()))
                self.assertEqual(done.returncode, 0)
                self.assertNotEqual(done.stdout, "")

    def test_nodes_that_rules_make_are_spread_over_the_ranks(self) -> None:
        items = random.Random(1).sample(range(-5000, 5000), 2000)
        self.write("list.facts", f"unsorted(@1, {items}).\n")
        done = self.on_ranks(str(SAMPLES / "quicksort.meld"), "list.facts", "--stats")
        self.assertEqual(done.stdout, f"sorted(@1, {sorted(items)}).\n")
        self.assertGreater(min(figures(done.stderr, "steps")), 0)

    def test_random_graphs_with_later_edges_and_offers(self) -> None:
        for seed in range(4):
            rng = random.Random(seed)
            edges = [f"!edge(@{rng.randrange(40)}, @{rng.randrange(40)}, {rng.randrange(1, 20)}).\n"
                     for _ in range(120)]
            self.write("start.facts", "".join(edges[:100]))
            self.write("day.changes", "".join(f"+ {edge}+ offer(@{rng.randrange(40)}, {rng.randrange(5)}, 0).\ncommit\n"
                                              for edge in edges[100:]))
            with self.subTest(seed=seed):
                done = self.assert_as_one_process(str(ROOT / "tools/bench/distances/program.meld"), "start.facts",
                                                  "--const=sources=5", "--changes=day.changes", "--output=deltas")
                self.assertIn("\n- answer(", done.stdout)

    def test_one_node_stops_all_ranks(self) -> None:
        self.write("spin.meld", """
            type linear spin(node).
            type linear fuse(node, int).
            spin(@1). spin(@2). spin(@3). spin(@4). spin(@5). fuse(@6, 0).
            fuse(A, 10) -o stop-program(A).
            fuse(A, N) -o fuse(A, N + 1).
            spin(A) -o spin(@1).""")
        done = self.on_ranks("spin.meld", "--output=count")
        self.assertEqual((done.returncode, done.stdout), (0, "5\n"), done.stderr)
