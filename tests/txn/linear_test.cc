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

TEST(Linear, TheMessagesOfOneFiringArriveTogether) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear go(node, int). type linear left(node, int). type linear right(node, int).
    type linear pairs(node, int). type linear lonely(node).
    go(@1, 1000). pairs(@2, 0).
    left(A, N), right(A, N), pairs(A, P) -o pairs(A, P + 1).
    left(A, _) -o lonely(A).
    go(A, N), N > 0 -o left(@2, N), right(@2, N), go(A, N - 1).)"))));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("go(@1, 0).", "pairs(@2, 1000)."));
}

TEST(Linear, ALongBurstOfListsArrivesInOrder) {
  for (const unsigned threads : {1U, 2U}) {
    Engine engine({.threads = threads});
    ASSERT_TRUE(accepted(engine.commit(meld(R"(
      type linear go(node, int). type linear item(node, list int). type linear next(node, int). type linear early(node).
      go(@1, 0). next(@2, 0). next(@3, 0).
      go(A, N), N < 300000 -o item(@2, [N]), item(@3, [N]), go(A, N + 1).
      item(A, [N]), next(A, N) -o next(A, N + 1).
      item(A, _) -o early(A).)"))));
    EXPECT_THAT(factsOf(engine), testing::ElementsAre("go(@1, 300000).", "next(@2, 300000).", "next(@3, 300000)."));
  }
}

TEST(Linear, AFactThatChangesIsFoundByItsNewValues) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear fill(node, int). type linear slot(node, int, int).
    type linear move(node, int). type linear raise(node, int).
    fill(@1, 20).
    fill(A, N), N > 0 -o slot(A, N, 0), fill(A, N - 1).
    move(A, Key), slot(A, Key, Value) -o slot(A, Key + 100, Value).
    raise(A, Key), slot(A, Key, Value) -o slot(A, Key, Value + 1).)"))));
  for (const char* line : {"raise(@1, 7).", "move(@1, 7).", "raise(@1, 107)."}) {
    ASSERT_TRUE(accepted(engine.commit(push(line))));
  }
  EXPECT_TRUE(factsOf(engine).contains("slot(@1, 107, 2)."));
  // A withdrawal files the rows by all their columns.
  ASSERT_TRUE(accepted(engine.commit(Batch().withdraw(FactLine{"slot(@1, 1, 0)."}))));
  ASSERT_TRUE(accepted(engine.commit(push("raise(@1, 107)."))));
  ASSERT_TRUE(accepted(engine.commit(Batch().withdraw(FactLine{"slot(@1, 107, 3)."}))));
  EXPECT_EQ(factsOf(engine, {.only = {"slot"}}).size(), 18);
}

TEST(Linear, WideFactsSwapTheirValuesAndLongListsAreBuilt) {
  Engine engine;
  const std::vector<int> ones(100'000, 1);
  ASSERT_TRUE(accepted(engine.commit(meld(fmt::format(R"(
    type linear turn(node, int, int, int, int, int, int). type linear length(node, int).
    turn(@1, 7, 1, 2, 3, 4, 5). length(@1, llength([{}])).
    turn(A, N, P, Q, R, S, T), N > 0 -o turn(A, N - 1, T, P, Q, R, S).)",
                                                      fmt::join(ones, ", "))))));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("length(@1, 100000).", "turn(@1, 0, 4, 5, 1, 2, 3)."));
}

TEST(Linear, AMessageStopsANodeThatWouldNeverRest) {
  Engine engine({.maxSteps = 20'000'000});
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear spin(node). type linear go(node). type linear halt(node).
    spin(@1). go(@2).
    halt(A), spin(A) -o 1.
    spin(A) -o spin(A).
    go(A) -o halt(@1).)"))));
  EXPECT_THAT(factsOf(engine), testing::IsEmpty());
}

TEST(Linear, AStoppedProgramKeepsItsMessages) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear go(node). type linear note(node, int).
    go(@1).
    go(A) -o note(@2, 1), note(A, 2), stop-program(A).
    note(A, _) -o 1.)"))));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("note(@1, 2).", "note(@2, 1)."));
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

TEST(Linear, AHigherRuleInterruptsTheMatchesOfOneFact) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear start(node). type linear go(node). type linear seat(node, int). type linear offer(node, int).
    type linear sold(node, int).
    seat(@1, 1). seat(@1, 2). seat(@1, 3). start(@1).
    offer(A, N), go(A) -o sold(A, N).
    $go(A), $seat(A, N) -o offer(A, N).
    start(A) -o go(A).)"))));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("seat(@1, 1).", "seat(@1, 2).", "seat(@1, 3).", "sold(@1, 1)."));
}

TEST(Linear, AFiringSeesWhatTheOneBeforeDerivedFromTheSameFact) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear start(node). type go(node). type seat(node, int). type linear mark(node). type linear saw(node, int).
    !seat(@1, 1). !seat(@1, 2). !seat(@1, 3). start(@1).
    !go(A), !seat(A, _) -o [count => C | $mark(A) | 1 | saw(A, C)], mark(A).
    start(A) -o !go(A).)"))));
  EXPECT_THAT(factsOf(engine, {.only = {"saw"}}), testing::ElementsAre("saw(@1, 0).", "saw(@1, 1).", "saw(@1, 2)."));
}

TEST(Linear, InterruptedMatchesSurviveTheRemakingOfTheirFacts) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(meld(R"(
    type linear fill(node, int). type linear go(node). type linear item(node, int). type linear seen(node, int).
    type linear total(node, int).
    fill(@1, 1000). total(@1, 0).
    item(A, N), N < 0 -o 1.
    seen(A, N), item(A, N), item(A, M), M = N - 1, total(A, T) -o total(A, T + N), item(A, -1), item(A, -2).
    $go(A), $item(A, N) -o seen(A, N).
    fill(A, N), N > 0 -o item(A, N), fill(A, N - 1).
    fill(A, 0) -o go(A).)"))));
  EXPECT_THAT(factsOf(engine), testing::ElementsAre("go(@1).", "total(@1, 250500)."));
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
