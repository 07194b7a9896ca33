#include <fmt/core.h>

#include "tests/txn/harness.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

using Edge = std::pair<int, int>;

const char* const kGraphRules = R"(
    @relation edge(a, b) . @relation path(a, b) . @relation back(a, b) . @relation hop(a, b, c) . @relation lone(a) .
    @relation wide(a, b, c, d) . @relation any() . @relation reach(a, n) . @relation apart(a, b, n) .
    [edge(?a, ?b) -> path(?a, ?b), back(?a, ?b)]
    [path(?a, ?b), edge(?b, ?c) -> path(?a, ?c)]
    [edge(?a, ?b), back(?b, ?c), lessThan(?c, 40) -> back(?a, ?c)]
    [edge(?a, ?b), edge(?b, ?c), notEqual(?a, ?c) -> hop(?a, ?b, ?c), wide(?c, ?b, ?a, ?a)]
    [path(?a, ?b) -> any()]
    [edge(?a, ?b), noValue(path(?a, ?a)) -> lone(?a)]
    [edge(?a, ?b), countOf(?n, path(?a, ?c)) -> reach(?a, ?n)]
    [edge(?a, ?b), product(?a, 1.5, ?n) -> apart(?a, ?b, ?n)])";

Batch& change(Batch& batch, Edge edge, bool add) {
  const Fact fact{"edge", {edge.first, edge.second}};
  return add ? batch.push(fact) : batch.withdraw(fact);
}

/// Pushes or withdraws random edges until there are so many.
Batch resize(std::set<Edge>& edges, std::size_t size, int nodes, Dice& dice) {
  Batch batch;
  while (edges.size() != size) {
    const bool add = edges.size() < size;
    const Edge edge = add ? Edge{dice.below(nodes), dice.below(nodes)} : dice.pick(edges);
    if (add ? edges.insert(edge).second : edges.erase(edge) == 1) change(batch, edge, add);
  }
  return batch;
}

std::vector<std::string> inOrder(txn::Committer& engine) {
  std::vector<std::string> lines;
  engine.inspector().forEachFact({}, [&](const RowView& row) { row.appendTo(lines.emplace_back()); });
  return lines;
}

/// Profiling keeps an engine to small batches on one thread.
Lines fromScratch(const std::set<Edge>& edges) {
  Engine engine({.profile = true});
  Batch batch = rules(kGraphRules);
  for (const Edge& edge : edges) change(batch, edge, true);
  EXPECT_TRUE(accepted(engine.commit(batch)));
  return factsOf(engine);
}

TEST(Bulk, AnyNumberOfThreadsGivesTheSameRowsInTheSameOrder) {
  Dice dice(1);
  txn::Committer alone({.threads = 1});
  txn::Committer shared({.threads = 4});
  Lines mirror;
  shared.subscribe({}, mirrorInto(mirror));
  for (txn::Committer* engine : {&alone, &shared}) ASSERT_TRUE(accepted(engine->commit(rules(kGraphRules))));
  std::set<Edge> edges;
  for (const std::size_t size : {1500, 1400, 200, 0, 600}) {
    const Batch batch = resize(edges, size, 160, dice);
    for (txn::Committer* engine : {&alone, &shared}) ASSERT_TRUE(accepted(engine->commit(batch)));
    ASSERT_TRUE(inOrder(shared) == inOrder(alone)) << size << " edges";
    ASSERT_TRUE(mirror == fromScratch(edges)) << size << " edges";
  }
}

TEST(Bulk, OnlyALargeDeletionDerivesEverythingAgain) {
  Dice dice(2);
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(rules(kGraphRules))));
  std::set<Edge> edges;
  ASSERT_TRUE(accepted(engine.commit(resize(edges, 3000, 120, dice))));
  const std::uint64_t load = engine.stats().steps;
  ASSERT_TRUE(accepted(engine.commit(resize(edges, 2990, 120, dice))));
  EXPECT_EQ(engine.world().evaluator.restartCount(), 0U);
  const std::uint64_t before = engine.stats().steps;
  ASSERT_TRUE(accepted(engine.commit(resize(edges, 20, 120, dice))));
  EXPECT_EQ(engine.world().evaluator.restartCount(), 1U);
  EXPECT_LT(engine.stats().steps - before, load);
  EXPECT_EQ(factsOf(engine), fromScratch(edges));
}

TEST(Bulk, ACommitThatIsRefusedHalfWayLeavesNoTrace) {
  Dice dice(3);
  txn::Committer engine({.maxSteps = 150'000, .threads = 2});
  ASSERT_TRUE(accepted(engine.commit(rules(kGraphRules))));
  std::set<Edge> edges;
  for (const std::size_t size : {150, 220, 100}) {
    ASSERT_TRUE(accepted(engine.commit(resize(edges, size, 120, dice))));
    std::set<Edge> tooMany = edges;
    EXPECT_THAT(errorsOf(engine.commit(resize(tooMany, 1500, 120, dice))), testing::HasSubstr("max-steps"));
    ASSERT_TRUE(factsOf(engine) == fromScratch(edges)) << size << " edges";
  }
}

/// So many that their plans are fetched ahead.
TEST(Bulk, EachOfManyRulesFollowsItsOwnFacts) {
  std::string text = "@relation event(kind, id) . @relation block(kind, id) . @relation out(kind, id) .\n";
  for (int kind = 0; kind < 400; ++kind) {
    text += fmt::format(
        fmt::runtime(kind % 2 == 0 ? "[event({0}, ?id), noValue(block({0}, ?id)) -> out({0}, ?id)]\n"
                                   : "[event({0}, ?id) & noValue(block({0}, ?id)) & ins:out({0}, ?id) ->]\n"),
        kind);
  }
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(rules(text))));
  for (const int kind : {0, 7, 398, 399, 400})
    ASSERT_TRUE(accepted(engine.commit(Batch().push(Fact{"event", {kind, 1}}))));
  for (const int kind : {7, 398}) ASSERT_TRUE(accepted(engine.commit(Batch().push(Fact{"block", {kind, 1}}))));
  EXPECT_THAT(engine.facts({.only = {"out"}}),
              testing::UnorderedElementsAre(Fact{"out", {0, 1}}, Fact{"out", {399, 1}}));
}

}  // namespace
}  // namespace retex::test
