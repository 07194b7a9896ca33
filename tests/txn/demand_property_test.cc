#include <list>

#include "tests/txn/proof_check.h"
#include "tests/txn/random_rules.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

Options randomMemoOptions(Dice& dice) {
  Options options;
  if (dice.chance(70))
    options.memo = dice.pick(std::array{MemoPolicy::Eager, MemoPolicy::Lazy, MemoPolicy::Lazy, MemoPolicy::None});
  if (dice.chance(30)) options.memoBudget = dice.below(1500);
  return options;
}

/// Changes, queries, watches, listings, flushes and reloads in any order, under any policies.
class DemandScenario {
 public:
  DemandScenario(unsigned seed, bool triples) : dice_(seed), triples_(triples) {
    while (rules_.size() < (triples ? 3U : 8U)) rules_.push_back(randomRule());
  }

  void run() {
    ASSERT_TRUE(accepted(engine_.commit(rules(programText(rules_)))));
    facts_ = model::closure(rules_, pushed_);
    for (int turn = 0; turn < 60 && !testing::Test::HasFailure(); ++turn) {
      const int roll = dice_.below(100);
      if (roll < 40) {
        change();
      } else if (roll < 70) {
        query();
      } else if (roll < 78) {
        openOrCloseWatch();
      } else if (roll < 82) {
        log_ += "list\n";
        EXPECT_EQ(factsOf(engine_), model::factLines(facts_)) << log_;
      } else if (roll < 93) {
        log_ += "why\n";
        checkWhy();
      } else if (roll < 96) {
        engine_.collectGarbage();
      } else {
        flush();
      }
      for (const Watched& watch : watches_)
        EXPECT_EQ(watch.answers, answersOf(watch.goal)) << model::text(watch.goal) << log_;
    }
  }

 private:
  struct Watched {
    model::Atom goal;
    Lines answers;
    SubscriptionId id = 0;
  };

  model::Rule randomRule() {
    model::Rule rule = triples_ ? randomTripleRule(dice_) : randomRelationRule(dice_);
    rule.backward = dice_.chance(60);
    return rule;
  }

  std::string programText(const std::vector<model::Rule>& program) {
    std::string text = kPlainDeclarations;
    for (int relation = 0; relation < kPlainRelations; ++relation) {
      if (dice_.chance(25))
        text += "@memo " + plainName(relation) + " " + dice_.pick(std::array{"eager", "lazy", "none"}) + " .\n";
    }
    for (const model::Rule& rule : program) text += model::text(rule);
    log_ += text;
    return text;
  }

  [[nodiscard]] Lines answersOf(const model::Atom& goal) const {
    model::Facts answers;
    for (const model::Bindings& bindings : model::solve({{.atom = goal}}, facts_)) answers.insert(goal.with(bindings));
    return model::factLines(answers);
  }

  void change() {
    Batch batch;
    std::vector<model::Rule> program = rules_;
    if (dice_.chance(8)) {
      program[dice_.below(program.size())] = randomRule();
      batch = rules(programText(program));
    }
    model::Facts pushed = pushed_;
    for (int changes = 1 + dice_.below(4); changes > 0; --changes) {
      const bool add = pushed.empty() || dice_.chance(pushed.size() < 10 ? 75 : 40);
      const model::Atom fact = add ? randomPlainFact(dice_, triples_) : dice_.pick(pushed);
      log_ += (add ? "+ " : "- ") + model::factLine(fact) + "\n";
      add ? batch.push(FactLine{model::factLine(fact)}) : batch.withdraw(FactLine{model::factLine(fact)});
      add ? static_cast<void>(pushed.insert(fact)) : static_cast<void>(pushed.erase(fact));
    }
    const bool doomed = dice_.chance(10);
    if (doomed) batch.push(FactLine{"zero(0)."});
    if (!doomed && dice_.chance(10)) {
      log_ += "dry run\n";
      EXPECT_TRUE(accepted(engine_.rehearse(batch, {})));
      return;
    }
    log_ += doomed ? "refused\n" : "commit\n";
    const Commit commit = engine_.commit(batch);
    ASSERT_EQ(commit.accepted(), !doomed) << errorsOf(commit) << log_;
    if (doomed) return;
    std::tie(rules_, pushed_) = std::tie(program, pushed);
    facts_ = model::closure(rules_, pushed_);
  }

  void query() {
    const model::Atom goal = randomPlainGoal(dice_, triples_);
    const std::uint64_t limit = dice_.chance(20) ? 1 : 0;
    log_ += "? " + model::text(goal) + (limit == 0 ? "\n" : " first\n");
    Lines answers;
    QueryOptions options{.limit = limit};
    if (dice_.chance(50)) options.strategy = dice_.pick(std::array{Strategy::Breadth, Strategy::Depth, Strategy::Cost});
    engine_.inspector().query(model::text(goal), into(answers), options);
    const Lines expected = answersOf(goal);
    if (limit == 0) {
      EXPECT_EQ(answers, expected) << log_;
    } else {
      EXPECT_EQ(answers.size(), expected.empty() ? 0U : 1U) << log_;
      EXPECT_TRUE(std::ranges::includes(expected, answers)) << log_;
    }
  }

  void openOrCloseWatch() {
    if (!watches_.empty() && dice_.chance(60)) {
      log_ += "close the oldest watch\n";
      engine_.unsubscribe(watches_.front().id);
      return watches_.pop_front();
    }
    Watched& watch = watches_.emplace_back(Watched{randomPlainGoal(dice_, triples_)});
    log_ += "watch " + model::text(watch.goal) + "\n";
    watch.id = engine_.watch(model::text(watch.goal), mirrorInto(watch.answers));
  }

  void checkWhy() {
    const model::Atom fact =
        !facts_.empty() && dice_.chance(70) ? dice_.pick(facts_) : randomPlainFact(dice_, triples_);
    SCOPED_TRACE(log_);
    model::Facts derived = facts_;
    std::erase_if(derived, [this](const model::Atom& one) { return pushed_.contains(one); });
    checkExplanation(engine_, model::factLine(fact), model::factLines(facts_), model::factLines(derived), true);
  }

  void flush() {
    log_ += "flush\n";
    engine_.inspector().flushMemos();
    EXPECT_EQ(engine_.stats().memos, 0U);
  }

  Dice dice_;
  bool triples_;
  txn::Committer engine_{randomMemoOptions(dice_)};
  std::vector<model::Rule> rules_;
  model::Facts pushed_;
  model::Facts facts_;
  std::list<Watched> watches_;
  std::string log_ = "\n";
};

TEST(DemandProperty, RelationsEqualARunFromScratch) {
  forEachSeed(25, [](unsigned seed) { DemandScenario(seed, false).run(); });
}

TEST(DemandProperty, TriplesEqualARunFromScratch) {
  forEachSeed(6, [](unsigned seed) { DemandScenario(seed, true).run(); });
}

}  // namespace
}  // namespace retex::test
