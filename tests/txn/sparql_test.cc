#include <fmt/core.h>

#include "tests/txn/harness.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

Fact sparqlLink(int from, int to) {
  return Fact::triple(Value::iri(fmt::format("urn:n{}", from)), Value::iri("urn:p"),
                      Value::iri(fmt::format("urn:n{}", to)));
}

Batch sparqlChain(int length, Batch batch = {}) {
  for (int node = 0; node < length; ++node) batch.push(sparqlLink(node, node + 1));
  return batch;
}

std::size_t tableCount(txn::Committer& engine) {
  std::size_t count = 0;
  engine.world().store.forEachTable([&](const rete::Table&) { ++count; });
  return count;
}

std::size_t visibleRows(txn::Committer& engine) {
  std::size_t count = 0;
  engine.world().store.forEachTable([&](const rete::Table& table) { count += table.visibleCount(); });
  return count;
}

TEST(Sparql, NamesItsColumnsAndMarksUnboundCells) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(sparqlChain(1))));
  const std::string goal = "SELECT ?b ?next { ?a <urn:p> ?b OPTIONAL { ?b <urn:p> ?next } }";
  EXPECT_THAT(engine.columns(goal).names, testing::ElementsAre("b", "next"));
  EXPECT_THAT(engine.query(goal), testing::ElementsAre(Fact{"?", {Value::iri("urn:n1"), Value::unbound()}}));
  EXPECT_TRUE(engine.query(goal).at(0).arguments.at(1).isUnbound());
  EXPECT_FALSE(Value("").isUnbound());
  EXPECT_EQ(engine.columns("ASK {}").form, Columns::Form::Boolean);
  EXPECT_THAT(engine.columns("(?a <urn:p> ?a)").names, testing::ElementsAre("a", "predicate", "a_2"));
  EXPECT_THROW(static_cast<void>(engine.columns("SELECT {}")), Error);
}

TEST(Sparql, ConstantsNarrowTheWork) {
  constexpr int kLength = 2000;
  constexpr const char* kLazyCopy = "[(?a <urn:q> ?b) <- (?a <urn:p> ?b)]";
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(sparqlChain(kLength, rules(kLazyCopy)))));
  const std::vector<std::pair<std::string, std::size_t>> goals = {
      {"<urn:n1995> <urn:p>+ ?x", 5},
      {"<urn:n1995> <urn:q>+ ?x", 5},
      {"?x <urn:p>* <urn:n3>", 4},
      {"?x <urn:p>/(<urn:p>|<urn:q>)+ <urn:n3>", 2},
      {"?x <urn:p>+ ?y . <urn:n1995> <urn:p> ?x", 4},
      {"?x <urn:p>+ ?y FILTER(?y = <urn:n3>)", 3},
      {"?x <urn:p> ?y OPTIONAL { ?y <urn:p> ?z } VALUES ?x { <urn:n3> <urn:n7> }", 2},
      {"{ ?x <urn:p> ?y } UNION { ?y <urn:q> ?x } <urn:n3> <urn:p> ?x", 2},
      {"<urn:n3> <urn:p> ?x OPTIONAL { ?x <urn:p> ?y } OPTIONAL { ?y <urn:p> ?z }", 1},
      {"<urn:n3> <urn:p> ?x MINUS { ?x <urn:p> ?x } FILTER EXISTS { ?x <urn:q> ?y }", 1},
      {"<urn:n3> <urn:p> ?x { SELECT ?x (COUNT(*) AS ?n) { ?x <urn:p> ?y } GROUP BY ?x }", 1},
  };
  for (const auto& [pattern, count] : goals) {
    const std::uint64_t before = engine.stats().steps;
    EXPECT_EQ(engine.query("SELECT * { " + pattern + " }").size(), count) << pattern;
    EXPECT_LT(engine.stats().steps - before, 100U) << pattern;
  }
}

TEST(Sparql, WatchesThatDifferInConstantsShareNodesAndFreeThem) {
  constexpr int kWatches = 1000;
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(sparqlChain(kWatches))));
  const std::size_t tables = tableCount(engine);
  const std::size_t rows = visibleRows(engine);
  std::vector<Lines> answers(kWatches);
  std::vector<SubscriptionId> watches;
  for (int node = 0; node < kWatches; ++node) {
    const std::string goal = fmt::format(
        "SELECT ?x{0} (COUNT(?y) + {0} AS ?n) {{ <urn:n{0}> <urn:p>? ?x{0} OPTIONAL {{ ?x{0} <urn:p> ?y }} "
        "FILTER(STRENDS(STR(?x{0}), 'n{0}')) }} GROUP BY ?x{0}",
        node);
    watches.push_back(engine.watch(goal, mirrorInto(answers[node])));
  }
  EXPECT_EQ(engine.rules().compiled().goals.size(), 1U);
  EXPECT_THAT(answers[7], testing::ElementsAre("?(<urn:n7>, 8)."));

  const std::uint64_t before = engine.stats().steps;
  ASSERT_TRUE(accepted(engine.commit(Batch().push(sparqlLink(7, 9)))));
  EXPECT_LT(engine.stats().steps - before, 100U);
  EXPECT_THAT(answers[7], testing::ElementsAre("?(<urn:n7>, 9)."));
  ASSERT_TRUE(accepted(engine.commit(Batch().withdraw(sparqlLink(7, 9)))));

  const std::size_t rowsOfAll = visibleRows(engine);
  for (int node = 0; node < kWatches / 2; ++node) engine.unsubscribe(watches[node]);
  EXPECT_EQ(visibleRows(engine) - rows, (rowsOfAll - rows) / 2);
  for (const SubscriptionId watch : watches) engine.unsubscribe(watch);
  EXPECT_EQ(visibleRows(engine), rows);
  EXPECT_EQ(tableCount(engine), tables);
}

TEST(Sparql, WatchesOfEqualNumbersKeepTheirOwnTypes) {
  Engine engine;
  Lines whole;
  Lines real;
  engine.watch("SELECT (2 * 3 AS ?n) {}", mirrorInto(whole));
  engine.watch("SELECT (2e0 * 3 AS ?n) {}", mirrorInto(real));
  EXPECT_THAT(whole, testing::ElementsAre("?(6)."));
  EXPECT_THAT(real, testing::ElementsAre("?(6.0)."));
}

TEST(Sparql, AWatchOutlivesReloadsRefusalsAndCollections) {
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(sparqlChain(2))));
  Lines answers;
  engine.watch(
      "SELECT (GROUP_CONCAT(?b; SEPARATOR='+') AS ?all) (SUM(0.1) AS ?sum) (MAX(?b) AS ?last) { ?a <urn:p> ?b }",
      mirrorInto(answers));
  engine.collectGarbage();
  EXPECT_FALSE(engine.commit(sparqlChain(5).push(FactLine{"unknown(1)."})).accepted());
  ASSERT_TRUE(accepted(engine.commit(rules("[(?a <urn:p> <urn:n1>) -> (<urn:n1> <urn:p> ?a)]"))));
  engine.collectGarbage();
  ASSERT_TRUE(accepted(engine.commit(Batch().withdraw(sparqlLink(1, 2)))));
  EXPECT_THAT(answers, testing::ElementsAre(R"(?("urn:n0+urn:n1", 0.2, <urn:n1>).)"));
}

TEST(Sparql, HugeQueriesAreRefusedAndDoNotOverflowTheStack) {
  const auto repeated = [](const std::string& text, int times) {
    std::string all;
    for (int at = 0; at < times; ++at) all += text;
    return all;
  };
  Engine engine;
  const std::vector<std::pair<std::string, std::string>> goals = {
      {repeated("{", 100000), "nested more than 500 deep"},
      {"{ FILTER" + repeated("(", 100000), "nested more than 500 deep"},
      {"{ FILTER" + repeated(" EXISTS { FILTER", 100000), "nested more than 500 deep"},
      {"{ FILTER(1" + repeated(" + 1", 100000), "nested more than 500 deep"},
      {"{ ?a " + repeated("(", 100000), "nested more than 500 deep"},
      {"{ ?a a " + repeated("[ a (", 100000), "nested more than 500 deep"},
      {"{" + repeated("?a a ?b . ", 100000), "at most 500 patterns"},
      {"{ {}" + repeated(" UNION {}", 5000) + "}", "the query is too large"},
      {"{ ?a " + repeated("(", 40) + "a" + repeated(")+", 40) + " ?b }", "the query is too large"},
      {"{ ?a a" + repeated("/a", 100000) + " ?b }", "the query is too large"},
  };
  for (const auto& [pattern, message] : goals) {
    const auto ask = [&engine, goal = "ASK " + pattern] { static_cast<void>(engine.query(goal)); };
    EXPECT_THAT(ask, testing::ThrowsMessage<Error>(testing::HasSubstr(message))) << pattern.substr(0, 40);
  }
}

}  // namespace
}  // namespace retex::test
