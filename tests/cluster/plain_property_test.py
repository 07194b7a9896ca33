"""Random plain rules and changes give the same deltas on several ranks as in one process."""

import os

from cluster.random_programs import RandomProgram
from cluster.ranks import RanksTest


class PlainProperty(RanksTest):
    def test_each_commit_has_the_deltas_of_one_process(self) -> None:
        self.maxDiff = None
        removals = 0
        for seed in range(int(os.environ.get("RETEX_SEEDS", 40))):
            program = RandomProgram(seed)
            self.write("first.rules", program.declarations() + program.rules(12))
            self.write("more.rules", program.rules(4))
            self.write("start.facts", program.facts())
            self.write("day.changes", program.commits(10) + "load more.rules\n" + program.commits(10)
                       + "unload more.rules\n" + program.commits(5))
            with self.subTest(seed=seed):
                done = self.assert_as_one_process("first.rules", "start.facts", "--changes=day.changes",
                                                  "--output=deltas", ranks=(4, 4, 4, 2, 4, 3, 6)[seed % 7])
                self.assertEqual(done.returncode, 0, done.stderr)
                removals += done.stdout.count("\n- ")
        self.assertGreater(removals, 0)
