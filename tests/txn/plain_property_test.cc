#include "tests/txn/proof_check.h"
#include "tests/txn/random_rules.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

class PlainScenario {
 public:
  PlainScenario(unsigned seed, bool triples, std::string moreRules = {})
      : dice_(seed), triples_(triples), moreRules_(std::move(moreRules)) {
    engine_.subscribe({}, mirrorInto(mirror_));
    while (rules_.size() < (triples ? 2U : 6U)) rules_.push_back(randomRule());
  }

  /// Adds copies of each rule that differ from it in the constants of one step, and in their heads.
  void addSiblings() {
    for (const model::Rule& rule : std::vector(rules_)) {
      const std::size_t step = dice_.below(rule.body.size());
      for (int copy = 0; copy < 14; ++copy) {
        model::Rule& sibling = rules_.emplace_back(rule);
        for (model::Atom* atom : {&sibling.body[step].atom, &sibling.head}) {
          for (model::Argument& argument : atom->arguments) argument = argument < 0 ? argument : (copy + argument) % 14;
        }
      }
    }
  }

  void run() {
    ASSERT_TRUE(accepted(engine_.commit(rules(programText(rules_)))));
    for (int commit = 0; commit < 25 && !testing::Test::HasFailure(); ++commit) {
      step();
      SCOPED_TRACE(programText(rules_) + log_);
      const model::Facts expected = model::closure(rules_, pushed_);
      ASSERT_EQ(factsOf(engine_), model::factLines(expected));
      ASSERT_EQ(mirror_, model::factLines(expected));
      if (dice_.chance(15)) checkQuery(expected);
      if (dice_.chance(15)) checkExplanations(engine_, everSeen_, true);
      everSeen_.insert(mirror_.begin(), mirror_.end());
      if (dice_.chance(20)) engine_.collectGarbage();
      if (dice_.chance(10)) engine_.world().evaluator.renumberRanks();
    }
  }

 private:
  model::Rule randomRule() { return triples_ ? randomTripleRule(dice_) : randomRelationRule(dice_); }

  [[nodiscard]] std::string programText(const std::vector<model::Rule>& program) const {
    std::string text = kPlainDeclarations;
    for (const model::Rule& rule : program) text += model::text(rule);
    return text + moreRules_;
  }

  /// One commit. It may change the rules, and may be refused: by a limit half-way, or by an error at its end.
  void step() {
    Batch batch;
    std::vector<model::Rule> program = rules_;
    if (dice_.chance(15)) {
      program[dice_.below(program.size())] = randomRule();
      batch = rules(programText(program));
      log_ += "reload\n";
    }
    model::Facts pushed = pushed_;
    for (int changes = 1 + dice_.below(4); changes > 0; --changes) {
      const bool add = pushed.empty() || dice_.chance(pushed.size() < 10 ? 70 : 40);
      const model::Atom fact = add ? randomPlainFact(dice_, triples_) : dice_.pick(pushed);
      log_ += (add ? "+ " : "- ") + model::factLine(fact) + "\n";
      if (add) {
        pushed.insert(fact);
        batch.push(FactLine{model::factLine(fact)});
      } else {
        pushed.erase(fact);
        batch.withdraw(FactLine{model::factLine(fact)});
      }
    }
    const bool doomed = dice_.chance(15);
    if (doomed) batch.push(FactLine{dice_.chance(20) ? "spin(0)." : "zero(0)."});
    log_ += doomed ? "refused\n" : "commit\n";
    const Commit commit = engine_.commit(batch);
    // Three patterns with no variable in common can also pass the limit.
    if (doomed || errorsOf(commit).find("max-steps") == std::string::npos) {
      ASSERT_EQ(commit.accepted(), !doomed) << errorsOf(commit) << programText(program);
    }
    if (commit.accepted()) std::tie(rules_, pushed_) = std::tie(program, pushed);
  }

  void checkQuery(const model::Facts& facts) {
    const int relation = dice_.below(kPlainRelations);
    model::RuleMaker maker(dice_, kPlainValues);
    maker.match(triples_ ? "t" : plainName(relation), triples_ ? 3 : plainArity(relation));
    const model::Atom goal = maker.rule.body[0].atom;
    model::Facts expected;
    for (const model::Bindings& bindings : model::solve(maker.rule.body, facts)) expected.insert(goal.with(bindings));
    Lines answers;
    engine_.inspector().query(model::text(goal), into(answers));
    EXPECT_EQ(answers, model::factLines(expected)) << model::text(goal);
  }

  Dice dice_;
  bool triples_;
  std::string moreRules_;
  Lines everSeen_;
  txn::Committer engine_{{.maxSteps = 3000, .profile = dice_.chance(20)}};
  std::vector<model::Rule> rules_;
  model::Facts pushed_;
  Lines mirror_;
  std::string log_;
};

TEST(PlainProperty, RelationsEqualARunFromScratch) {
  forEachSeed(60, [](unsigned seed) { PlainScenario(seed, false).run(); });
}

TEST(PlainProperty, RulesThatDifferInConstantsEqualARunFromScratch) {
  forEachSeed(10, [](unsigned seed) {
    PlainScenario scenario(seed, seed % 4 == 0);
    scenario.addSiblings();
    scenario.run();
  });
}

/// As under RDFS, every rule might feed every other, so each negation runs as a default. No fact closes the circle.
TEST(PlainProperty, ACycleThatOnlyTheRulesHaveChangesNothing) {
  const std::string loops =
      "@relation never() . [never(), r2(?a, ?b), r3(?a, ?b, ?c), r4(?a), r5(?a, ?b) -> r0(?a, ?b), r1(?a), r2(?a, ?b), "
      "r3(?a, ?b, ?c)]";
  forEachSeed(40, [&](unsigned seed) { PlainScenario(seed, false, loops).run(); });
}

TEST(PlainProperty, TriplesEqualARunFromScratch) {
  forEachSeed(30, [](unsigned seed) { PlainScenario(seed, true).run(); });
}

/// Thousands of supports for one fact, and batches of more than one turn, which the small programs never reach.
TEST(PlainProperty, ADenseCyclicGraphEqualsAFreshEngine) {
  const std::string program =
      "@relation edge(a, b) . @relation path(a, b) . @relation any() . @relation size(n) .\n"
      "[edge(?a, ?b) -> path(?a, ?b)] [path(?a, ?b), edge(?b, ?c) -> path(?a, ?c)]\n"
      "[path(?a, ?b) -> any()] [countOf(?n, path(?a, ?b)) -> size(?n)]";
  Dice dice(1);
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(rules(program))));
  std::set<std::pair<int, int>> edges;
  for (const std::size_t size : {150, 120, 100, 160, 70, 0, 130}) {
    Batch batch;
    while (edges.size() != size) {
      const bool add = edges.size() < size;
      const auto edge = add ? std::pair{dice.below(70), dice.below(70)} : dice.pick(edges);
      if (add) {
        edges.insert(edge);
        batch.push(Fact{"edge", {edge.first, edge.second}});
      } else {
        edges.erase(edge);
        batch.withdraw(Fact{"edge", {edge.first, edge.second}});
      }
    }
    ASSERT_TRUE(accepted(engine.commit(batch)));
    Engine fresh;
    Batch all = rules(program);
    for (const auto& [from, to] : edges) all.push(Fact{"edge", {from, to}});
    ASSERT_TRUE(accepted(fresh.commit(all)));
    ASSERT_EQ(factsOf(engine), factsOf(fresh)) << size << " edges";
  }
}

}  // namespace
}  // namespace retex::test
