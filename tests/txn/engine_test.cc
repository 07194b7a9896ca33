#include <stdexcept>

#include "tests/txn/harness.h"

namespace retex::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kShop = R"(
  @relation order(id: int) . @relation sold(id: int, ticket) . @relation zero(n) .
  @external charge(id: int, out ticket: int) .
  [sell: order(?id) & charge(?id, ?ticket) -> sold(?id, ?ticket)]
  [divide: zero(?n), quotient(1, ?n, ?m) -> zero(?m)])";

class Scripted final : public Transition {
 public:
  Outputs apply(const Call& call) override { return onApply(call); }
  void rollback(const Call& call) override { onRollback(call); }

  std::function<Outputs(const Call&)> onApply = [](const Call&) { return std::vector<Value>{7}; };
  std::function<void(const Call&)> onRollback = [](const Call&) {};
};

std::vector<std::string> callsOf(const Commit& commit) {
  std::vector<std::string> lines;
  for (const auto& [kind, call] : commit.calls) {
    lines.push_back(std::array{"apply ", "refused ", "undo "}.at(static_cast<std::size_t>(kind)) + call.toString());
  }
  return lines;
}

class Shop : public testing::Test {
 protected:
  void SetUp() override {
    engine.registerTransition("charge", outside);
    ASSERT_TRUE(accepted(engine.commit(rules(kShop))));
  }

  std::shared_ptr<Scripted> outside = std::make_shared<Scripted>();
  Engine engine;
};

TEST_F(Shop, ATransitionBindsOutputsAndGetsThemBack) {
  EXPECT_THAT(callsOf(engine.commit(Batch().push(Fact{"order", {1}}))), ElementsAre("apply charge(1, 7)."));
  EXPECT_THAT(engine.facts({.includePushed = false}), ElementsAre(Fact{"sold", {1, 7}}));
  EXPECT_THAT(callsOf(engine.commit(Batch().withdraw(Fact{"order", {1}}))), ElementsAre("undo charge(1, 7)."));
}

TEST_F(Shop, AnExceptionFromApplyRefusesTheCommitAndUndoesItsOtherCalls) {
  outside->onApply = [](const Call& call) -> Outputs {
    if (call.inputs[0] == 2) throw std::runtime_error("bank is down");
    return std::vector<Value>{7};
  };
  const Commit commit = engine.commit(push("order(1).").push(FactLine{"order(2)."}));
  EXPECT_THAT(errorsOf(commit), HasSubstr("charge(2) failed: bank is down, in rule 'sell'"));
  EXPECT_THAT(callsOf(commit), ElementsAre("apply charge(1, 7).", "undo charge(1, 7)."));
  EXPECT_THAT(factsOf(engine), IsEmpty());
}

TEST_F(Shop, OutputsOfTheWrongTypeAreUndone) {
  outside->onApply = [](const Call&) { return std::vector<Value>{"seven"}; };
  const Commit commit = engine.commit(push("order(1)."));
  EXPECT_THAT(errorsOf(commit), HasSubstr("do not fit"));
  EXPECT_THAT(callsOf(commit), ElementsAre("apply charge(1, \"seven\").", "undo charge(1, \"seven\")."));
}

TEST_F(Shop, AnExceptionFromRollbackIsAWarning) {
  outside->onRollback = [](const Call&) { throw std::runtime_error("no refunds"); };
  engine.commit(push("order(1)."));
  const Commit commit = engine.commit(withdraw("order(1)."));
  ASSERT_TRUE(accepted(commit));
  ASSERT_EQ(commit.warnings.size(), 1);
  EXPECT_THAT(commit.warnings[0].message, HasSubstr("no refunds"));
}

TEST_F(Shop, ACallThatCannotBeMadeAgainIsRevokedInACommitOfItsOwn) {
  engine.commit(push("order(1)."));
  std::vector<std::uint64_t> acceptedNumbers;
  engine.subscribe({}, [&](const Commit& commit, const Delta&) {
    if (commit.accepted()) acceptedNumbers.push_back(commit.number);
  });
  outside->onApply = [](const Call&) { return std::nullopt; };
  const Commit commit = engine.commit(withdraw("order(1).").push(FactLine{"zero(0)."}));
  EXPECT_THAT(callsOf(commit), ElementsAre("undo charge(1, 7).", "refused charge(1)."));
  EXPECT_THAT(acceptedNumbers, ElementsAre(commit.number + 1));
  EXPECT_THAT(factsOf(engine), ElementsAre("order(1)."));
}

TEST_F(Shop, ACallThatIsMadeAgainWithOtherOutputsRunsItsInstanceAgain) {
  engine.commit(push("order(1)."));
  outside->onApply = [](const Call&) { return std::vector<Value>{8}; };
  EXPECT_FALSE(engine.commit(withdraw("order(1).").push(FactLine{"zero(0)."})).accepted());
  EXPECT_THAT(factsOf(engine), ElementsAre("order(1).", "sold(1, 8)."));
  EXPECT_EQ(engine.stats().calls - engine.stats().undos, 1);
}

TEST_F(Shop, ACallbackCannotCommit) {
  outside->onApply = [this](const Call&) {
    engine.commit({});
    return std::vector<Value>{7};
  };
  EXPECT_THAT(errorsOf(engine.commit(push("order(1)."))), HasSubstr("a callback cannot commit"));
}

TEST_F(Shop, AListenersExceptionReachesTheCallerAndTheCommitStands) {
  Lines mirror;
  engine.subscribe({}, [](const Commit&, const Delta&) { throw std::logic_error("listener"); });
  engine.subscribe({}, mirrorInto(mirror));
  EXPECT_THROW(engine.commit(push("order(1).")), std::logic_error);
  EXPECT_THAT(mirror, ElementsAre("order(1).", "sold(1, 7)."));
  EXPECT_EQ(factsOf(engine), mirror);
}

TEST_F(Shop, AWatchGivesTheAnswersNowAndThenTheirChangesUntilItEnds) {
  engine.commit(push("order(1)."));
  Lines answers;
  const SubscriptionId watch =
      engine.watch("order(?id), addOne(?id, ?next), noValue(order(?next))", mirrorInto(answers));
  EXPECT_THAT(answers, ElementsAre("?(1, 2)."));
  engine.commit(push("order(2)."));
  EXPECT_THAT(answers, ElementsAre("?(2, 3)."));
  engine.unsubscribe(watch);
  engine.commit(withdraw("order(2)."));
  EXPECT_THAT(answers, ElementsAre("?(2, 3)."));
}

TEST_F(Shop, ABadGoalThrowsAndLeavesTheEngineWorking) {
  engine.commit(push("order(0)."));
  EXPECT_THROW((void)engine.query("ordr(?id)"), Error);
  EXPECT_THROW((void)engine.query("order(?id), quotient(1, ?id, ?x)"), Error);
  EXPECT_THROW((void)engine.query("order(?id) & charge(?id, ?t)"), Error);
  EXPECT_THAT(engine.query("sold(?id, 7)"), ElementsAre(Fact{"sold", {0, 7}}));
}

TEST_F(Shop, AFactThatDoesNotFitRefusesTheWholeBatch) {
  EXPECT_THAT(errorsOf(engine.commit(push("order(1).").push(Fact{"order", {"one"}}))), HasSubstr("int"));
  EXPECT_THAT(errorsOf(engine.commit(Batch().push(Fact{"", {1, 2}}))), HasSubstr("3 terms"));
  EXPECT_THAT(factsOf(engine), IsEmpty());
}

TEST_F(Shop, PushedFactsOutliveTheirDeclarationAndMustFitANewOne) {
  engine.commit(push("order(1)."));
  ASSERT_TRUE(accepted(engine.commit(Batch().unload("p.rules"))));
  EXPECT_THAT(factsOf(engine), ElementsAre("order(1)."));
  EXPECT_THAT(errorsOf(engine.commit(rules("@relation order(id: string) ."))), HasSubstr("order(1). does not fit"));
  ASSERT_TRUE(accepted(engine.commit(withdraw("order(1)."))));
  EXPECT_TRUE(accepted(engine.commit(rules("@relation order(id: string) ."))));
}

TEST(Engine, AnExternalWithoutATransitionRefusesItsCommit) {
  Engine engine;
  engine.commit(rules(kShop));
  EXPECT_THAT(errorsOf(engine.commit(push("order(1)."))), HasSubstr("no transition performs 'charge'"));
}

TEST(Engine, ABuiltinComputesFailsOrRefuses) {
  Engine engine;
  engine.registerBuiltin({"half", 1, 1, [](std::span<const Value> inputs) -> Outputs {
                            if (inputs[0].asInteger() % 2 != 0) return std::nullopt;
                            return std::vector<Value>{inputs[0].asInteger() / 2};
                          }});
  EXPECT_THROW(engine.registerBuiltin({"sum", 0, 0, [](std::span<const Value>) { return std::nullopt; }}), Error);
  ASSERT_TRUE(
      accepted(engine.commit(rules("@relation n(v) . [r: n(?a), half(?a, ?b) -> n(?b)]").push(Fact{"n", {12}}))));
  EXPECT_THAT(factsOf(engine), ElementsAre("n(12).", "n(3).", "n(6)."));
  EXPECT_THAT(errorsOf(engine.commit(push("n(\"x\")."))), HasSubstr("half failed"));
}

TEST(Engine, ProgressCanStopACommit) {
  Engine engine({.progress = [](std::uint64_t) { return false; }});
  const Commit commit = engine.commit(rules("@relation n(v) . -> n(0) . [up: n(?a), addOne(?a, ?b) -> n(?b)]"));
  EXPECT_THAT(errorsOf(commit), HasSubstr("interrupted, in rule 'up'"));
  EXPECT_EQ(engine.count(), 0);
}

TEST(Engine, TermsOfWithdrawnFactsAreFreed) {
  Engine engine;
  engine.commit(rules("@relation a(v) . @relation b(v) . [a(?v) -> b(?v)]").push(Fact{"a", {"kept"}}));
  for (int round = 0; round < 100; ++round) {
    Batch batch;
    for (int item = 0; item < 2000; ++item) {
      const Fact fact{"a", {std::to_string(round) + "/" + std::to_string(item)}};
      batch.push(fact).withdraw(fact);
    }
    engine.commit(batch);
  }
  EXPECT_LT(engine.stats().terms, 100'000);
  EXPECT_THAT(factsOf(engine), ElementsAre("a(\"kept\").", "b(\"kept\")."));
}

/// Steps stand in for time, which a test cannot measure.
TEST(Cost, OfAChangeDoesNotGrowWithTheFactsThatItLeavesAlone) {
  const auto stepsOfChanges = [](int size) {
    Engine engine;
    Batch all = rules(R"(
      @relation link(a, b) . @relation live(a) . @relation total(n) . @relation gap(a) .
      @relation deposit(id) . @relation balance(n) . @relation paid(id) .
      -> live(0) . [live(?a), link(?a, ?b) -> live(?b)] [sumOf(?t, ?a, live(?a)) -> total(?t)]
      [live(?a), addOne(?a, ?b), noValue(live(?b)) -> gap(?b)]
      [deposit(?id) & balance(?old) & del:balance(?old) & addOne(?old, ?new) & ins:balance(?new) -> paid(?id)])");
    all.push(Fact{"balance", {0}});
    for (int node = 0; node < size; ++node) {
      all.push(Fact{"link", {node, (node + 1) % size}}).push(Fact{"deposit", {node}});
    }
    EXPECT_TRUE(accepted(engine.commit(all)));
    const std::uint64_t before = engine.stats().steps;
    engine.commit(Batch().withdraw(Fact{"link", {size - 3, size - 2}}));
    engine.commit(Batch().push(Fact{"deposit", {size}}));
    engine.commit(Batch().withdraw(Fact{"deposit", {size - 2}}));
    EXPECT_THAT(engine.query("balance(?n), gap(?a)"), ElementsAre(Fact{"?", {size, size - 2}}));
    return engine.stats().steps - before;
  };
  EXPECT_EQ(stepsOfChanges(2000), stepsOfChanges(20));
}

TEST(Sums, OfFloatsDoNotDependOnWhatCameAndWent) {
  Engine engine;
  engine.commit(rules("@relation n(v) . @relation total(v) . [sumOf(?t, ?v, n(?v)) -> total(?t)]"));
  engine.commit(Batch().push(Fact{"n", {0.1}}).push(Fact{"n", {1e300}}).push(Fact{"n", {-2.5e-3}}));
  engine.commit(Batch().withdraw(Fact{"n", {1e300}}));
  EXPECT_THAT(engine.query("total(?t)"), ElementsAre(Fact{"total", {0.1 + -2.5e-3}}));
}

}  // namespace
}  // namespace retex::test
