#include <fmt/format.h>

#include "rete/linear/machine.h"
#include "tests/txn/harness.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

Batch meld(std::string text) { return Batch().loadText("p.meld", std::move(text)); }

TEST(Linear, ValuesSurviveCollectionsOnAnyNumberOfThreads) {
  for (const unsigned threads : {1U, 2U}) {
    Engine engine({.threads = threads});
    Batch batch = meld(R"(
      type next(node, node). type linear walk(node, int, list :(int, string), list int). type linear done(node, int, string).
      walk(A, 0, [:(N, Text) | _], _) -o done(A, N, Text).
      walk(A, Left, [:(N, Text)], _), !next(A, B) -o walk(B, Left - 1, [:(N + 1, Text)], [N, N, N, N, N, N, N, N]).)");
    for (int node = 0; node < 300; ++node) {
      batch.push(FactLine{fmt::format("next(@{}, @{}).", node, (node + 1) % 300)});
      batch.push(FactLine{fmt::format("walk(@{0}, 600, [:({0}, \"from {0}\")], []).", node)});
    }
    ASSERT_TRUE(accepted(engine.commit(batch)));
    const Lines done = factsOf(engine, {.only = {"done"}});
    EXPECT_EQ(done.size(), 300);
    for (int node = 0; node < 300; ++node) {
      EXPECT_TRUE(done.contains(fmt::format("done(@{0}, {1}, \"from {0}\").", node, node + 600))) << node;
    }
  }
}

TEST(Linear, NodesThatNothingNamesAreFreed) {
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear hop(node, int). type linear kept(node, node).
    hop(A, N), N > 0 -o exists B. (hop(B, N - 1)).
    hop(A, 0) -o kept(@1, A).)"))));
  const rete::Compiled& compiled = engine.rules().compiled();
  rete::Terms& terms = engine.world().terms;
  const rete::linear::Code code = rete::linear::generateCode(terms, compiled);
  rete::linear::Machine machine(terms, engine.world().budget, code, compiled.linearRules, {});
  const std::array start{terms.intern(Value::compound("@", {0})), terms.integer(200'000)};
  machine.add(1, start, rete::linear::kPushed);
  machine.run();
  EXPECT_LT(machine.nodeCount(), 20'000);
  Lines left;
  machine.drain(
      [&](std::uint32_t predicate, rete::Tuple values, bool) {
        left.insert(
            Fact{code.predicates[predicate].name, {terms.toValue(values[0]), terms.toValue(values[1])}}.toString());
        return rete::FactRef{0, 0};
      },
      [](rete::FactRef) { ADD_FAILURE() << "nothing was stored"; });
  EXPECT_THAT(left, testing::ElementsAre("kept(@1, @_200000)."));
}

TEST(Linear, ARefusedCommitGivesBackAFactThatWasRemadeAMillionTimes) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear count(node, int). type linear go(node).
    count(@1, 1000000).
    $go(A), count(A, N) -o count(A, N - N / N).)"))));
  EXPECT_THAT(errorsOf(engine.commit(push("go(@1)."))), testing::HasSubstr("division by zero"));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("count(@1, 1000000)."));
}

TEST(Linear, ARunawayRuleStopsAtTheLimitOfSteps) {
  Engine engine({.maxSteps = 100});
  const Commit commit = engine.commit(meld("type linear t(node). t(@1). t(A) -o t(A)."));
  EXPECT_THAT(errorsOf(commit), testing::HasSubstr("limit of 100 steps"));
  EXPECT_EQ(engine.stats().steps, 101);
}

TEST(Linear, OnlyLinearRulesMayWriteALinearFact) {
  Engine engine;
  const Commit commit = engine.commit(meld("type linear t(node).").loadText("q.rules", "[t(?a) & del:t(?a) -> ]"));
  EXPECT_THAT(errorsOf(commit), testing::HasSubstr("'t' is linear"));
}

}  // namespace
}  // namespace retex::test
