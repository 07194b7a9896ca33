#include <fmt/format.h>

#include "tests/txn/harness.h"

namespace retex::test {
namespace {

constexpr std::string_view kDesk = R"(
@relation order(id: int) . @relation open(id: int) . @relation held(id: int) . @relation sold(id: int) .
@relation thanked(id: int) . @external charge(id: int) .
[sell: order(?id) & ins:held(?id) & charge(?id) & open(?id) -> sold(?id)]
[thank: sold(?id) -> thanked(?id)]
)";

TEST(Insight, ATraceShowsAFailedJoinGoingBackAndARollbackGoingBothWays) {
  constexpr std::array kKinds{"gained", "lost", "passed",      "failed", "applied",
                              "undone", "held", "rolled back", "settled"};
  Engine engine;
  engine.setDefaultTransition(std::make_shared<Books>());
  std::vector<std::string> lines;
  engine.trace([&](const Commit&, const Trace& trace) {
    lines.clear();
    for (const Trace::Event& event : trace.events) {
      if (trace.outline.nodes.at(event.node).starts) continue;
      lines.push_back(fmt::format("{} {}", kKinds.at(static_cast<std::size_t>(event.kind)), event.text));
    }
  });
  engine.commit(rules(std::string(kDesk)));
  engine.commit(push("order(1)."));
  EXPECT_THAT(lines, testing::ElementsAre("gained order(1)", "applied ins:held(1)", "applied charge(1)",
                                          "failed open(1)", "undone charge(1)", "undone ins:held(1)"));
  engine.commit(push("open(1)."));
  EXPECT_THAT(lines, testing::ElementsAre("gained open(1)", "applied ins:held(1)", "passed open(1)",
                                          "applied charge(1)", "held sold(1)", "gained sold(1)", "gained thanked(1)"));
  engine.commit(withdraw("order(1)."));
  EXPECT_THAT(lines, testing::ElementsAre("lost order(1)", "rolled back order(1)", "lost sold(1)", "undone ins:held(1)",
                                          "lost sold(1)", "lost thanked(1)", "undone charge(1)"));
}

TEST(Insight, EachNodeCountsItsTokens) {
  Engine engine;
  Batch batch =
      rules("@relation e(a, b) . @relation two(a, c) . [hop: e(?a, ?b), e(?b, ?c), notEqual(?a, ?c) -> two(?a, ?c)]");
  for (const auto& [from, to] : {std::pair{1, 2}, {2, 1}, {2, 3}}) batch.push(Fact{"e", {from, to}});
  engine.commit(batch);
  const Outline outline = engine.countTokens();
  std::vector<std::uint64_t> counts(outline.nodes.size());
  std::ranges::transform(outline.nodes, counts.begin(), &Outline::Node::tokens);
  EXPECT_THAT(counts, testing::ElementsAre(3, 3, 1, 1));
  EXPECT_THAT(outline.nodes[2].sample, testing::ElementsAre("?a = 1, ?b = 2, ?c = 3"));
  EXPECT_THAT(outline.nodes[3].sample, testing::ElementsAre("two(1, 3)"));
  EXPECT_THAT(outline.rules[0].text, testing::MatchesRegex(R"(\[hop: .*\])"));
}

TEST(Insight, AProfileChargesEachRuleItsOwnMatches) {
  Engine engine({.profile = true});
  Batch batch = rules(R"(@relation n(x) . @relation pair(x, y) . @relation copy(x) .
                         [few: n(?x) -> copy(?x)] [many: n(?x), n(?y) -> pair(?x, ?y)])");
  for (int x = 0; x < 100; ++x) batch.push(Fact{"n", {x}});
  engine.commit(batch);
  const std::vector<RuleProfile> profile = engine.profile();
  EXPECT_EQ(profile.at(0).tokens, 100);
  EXPECT_EQ(profile.at(1).tokens, 10'000);
  EXPECT_GT(profile[1].bytes, 10 * profile[0].bytes);
  EXPECT_GT(profile[0].bytes, 0);
}

TEST(Insight, AProofMayBeFarDeeperThanTheStack) {
  constexpr int kDepth = 100'000;
  Engine engine;
  Batch batch = rules("@relation e(a, b) . @relation r(a) . [r(?a), e(?a, ?b) -> r(?b)]").push(Fact{"r", {0}});
  for (int at = 0; at < kDepth; ++at) batch.push(Fact{"e", {at, at + 1}});
  engine.commit(batch);
  EXPECT_EQ(engine.why(Fact{"r", {kDepth}}).nodes.size(), 2 * kDepth + 1);
}

}  // namespace
}  // namespace retex::test
