#include "tests/txn/harness.h"

namespace retex::test {
namespace {

constexpr const char* kTwoClosures = R"(
    @relation link(a, b) . @relation reaches(a, b) . @relation road(a, b) . @relation drives(a, b) .
    [reaches(?a, ?b) <- link(?a, ?b)] [reaches(?a, ?c) <- reaches(?a, ?b), link(?b, ?c)]
    [drives(?a, ?b) <- road(?a, ?b)] [drives(?a, ?c) <- drives(?a, ?b), road(?b, ?c)])";

Batch withChain(Batch batch, const std::string& relation, int first, int last) {
  for (int node = first; node < last; ++node) batch.push(Fact{relation, {node, node + 1}});
  return batch;
}

Engine twoChains(Options options = {}) {
  Engine engine(std::move(options));
  EXPECT_TRUE(accepted(engine.commit(withChain(withChain(rules(kTwoClosures), "link", 0, 500), "road", 0, 500))));
  return engine;
}

template <class Work>
std::uint64_t stepsOf(Engine& engine, const Work& work) {
  const std::uint64_t before = engine.stats().steps;
  work();
  return engine.stats().steps - before;
}

TEST(Demand, NothingIsDerivedUntilItIsAskedFor) {
  Engine engine = twoChains();
  EXPECT_EQ(engine.stats().facts, 1000U);
  EXPECT_EQ(engine.query("reaches(490, ?x)").size(), 10U);
  EXPECT_EQ(engine.stats().facts, 1010U);
}

TEST(Demand, ALazyRelationIsKeptAndOneWithNoMemoIsNot) {
  for (const MemoPolicy policy : {MemoPolicy::Lazy, MemoPolicy::None}) {
    Engine engine = twoChains({.memo = policy});
    const auto ask = [&] { EXPECT_EQ(engine.query("reaches(0, ?x)").size(), 500U); };
    const std::uint64_t first = stepsOf(engine, ask);
    EXPECT_EQ(stepsOf(engine, ask), policy == MemoPolicy::Lazy ? 0 : first);
    EXPECT_EQ(engine.stats().facts, policy == MemoPolicy::Lazy ? 1500U : 1000U);
  }
}

TEST(Demand, AChangeWaitsForAQueryThatDependsOnIt) {
  Engine engine = twoChains();
  EXPECT_EQ(engine.query("reaches(0, ?x)").size(), 500U);
  EXPECT_EQ(engine.query("drives(0, ?x)").size(), 500U);
  EXPECT_LT(stepsOf(engine, [&] { EXPECT_TRUE(accepted(engine.commit(withdraw("link(100, 101).")))); }), 5U);
  EXPECT_EQ(stepsOf(engine, [&] { EXPECT_EQ(engine.query("drives(0, ?x)").size(), 500U); }), 0U);
  EXPECT_GT(stepsOf(engine, [&] { EXPECT_EQ(engine.query("reaches(0, ?x)").size(), 100U); }), 300U);
}

TEST(Demand, AChangeDropsOnlyWhatItReaches) {
  Engine engine = twoChains();
  EXPECT_EQ(engine.query("reaches(0, ?x)").size(), 500U);
  EXPECT_TRUE(accepted(engine.commit(withdraw("link(498, 499)."))));
  EXPECT_LT(stepsOf(engine, [&] { EXPECT_EQ(engine.query("reaches(0, ?x)").size(), 498U); }), 10U);
}

TEST(Demand, TheBudgetEvictsTheMemoThatWasUsedLongestAgo) {
  Engine engine = twoChains({.memoBudget = 40'000});
  const auto stepsToAsk = [&](int from) {
    return stepsOf(engine,
                   [&] { EXPECT_EQ(engine.query("reaches(" + std::to_string(from) + ", ?x)").size(), 500U - from); });
  };
  stepsToAsk(0);
  stepsToAsk(1);
  EXPECT_EQ(stepsToAsk(0), 0U);
  stepsToAsk(2);
  EXPECT_EQ(engine.stats().memos, 2U);
  EXPECT_LE(engine.stats().memoBytes, 40'000U);
  EXPECT_EQ(stepsToAsk(0), 0U);
  EXPECT_GT(stepsToAsk(1), 0U);
  engine.flushMemos();
  EXPECT_EQ(engine.stats().facts, 1000U);
}

TEST(Demand, TheFirstAnswerEndsAnEndlessSearch) {
  Engine engine({.maxSteps = 1000});
  ASSERT_TRUE(accepted(engine.commit(rules("@relation n(x) . [n(0) <- ] [n(?m) <- n(?k), addOne(?k, ?m)]"))));
  Lines answers;
  engine.query("n(?x), greaterThan(?x, 6)", {.limit = 1}, into(answers));
  EXPECT_EQ(answers, Lines{"?(7)."});
  EXPECT_THROW(static_cast<void>(engine.query("n(?x)")), Error);
}

constexpr const char* kFallible = R"(
    @relation size(key, n) . @relation share(key, x) . @relation from(key, n) . @relation counts(key, n) .
    [share(?k, ?x) <- size(?k, ?n), quotient(12, ?n, ?x)]
    [counts(?k, ?n) <- from(?k, ?n)] [counts(?k, ?m) <- counts(?k, ?n), notEqual(?n, 9), addOne(?n, ?m)])";

TEST(Demand, AMemoThatAChangeBreaksFailsOnlyItsOwnQuestion) {
  for (const bool watched : {false, true}) {
    Engine engine({.maxSteps = 1000});
    ASSERT_TRUE(accepted(engine.commit(rules(kFallible).push(FactLine{"size(1, 4)."}).push(FactLine{"from(1, 5)."}))));
    Lines followed;
    if (watched) engine.watch("counts(1, ?n)", mirrorInto(followed));
    EXPECT_TRUE(engine.query("share(2, ?x)").empty());
    EXPECT_TRUE(accepted(engine.commit(push("size(2, 0)."))));
    EXPECT_TRUE(engine.query("counts(2, ?x)").empty());
    EXPECT_TRUE(accepted(engine.commit(push("from(2, 10)."))));
    EXPECT_EQ(engine.query("counts(1, ?x)").size(), 5U);
    EXPECT_EQ(engine.query("share(1, ?x)"), (std::vector{Fact{"share", {1, 3}}}));
    EXPECT_THROW(static_cast<void>(engine.query("share(2, ?x)")), Error);
    EXPECT_THROW(static_cast<void>(engine.query("counts(2, ?x)")), Error);
    EXPECT_EQ(followed.size(), watched ? 5U : 0U);
  }
}

TEST(Demand, DepthTakesNoStack) {
  constexpr int kDepth = 30'000;
  Engine engine;
  const char* program = R"(@relation link(a, b) . @relation end(a) . @relation ends(a) .
      [ends(?a) <- end(?a)] [ends(?a) <- link(?a, ?b), ends(?b)])";
  ASSERT_TRUE(accepted(engine.commit(withChain(rules(program), "link", 0, kDepth).push(Fact{"end", {kDepth}}))));
  EXPECT_EQ(engine.query("ends(0)").size(), 1U);
  ASSERT_TRUE(accepted(engine.commit(Batch().withdraw(Fact{"end", {kDepth}}))));
  EXPECT_EQ(engine.query("ends(0)").size(), 0U);
}

}  // namespace
}  // namespace retex::test
