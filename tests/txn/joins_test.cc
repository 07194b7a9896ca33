#include "tests/txn/harness.h"

namespace retex::test {
namespace {

/// The buckets are large enough for tokens to take different orders, and to take another when they go.
TEST(JoinsProperty, TrianglesAroundHubsFollowEachChange) {
  forEachSeed(5, [](unsigned seed) {
    constexpr int kNodes = 30;
    Dice dice(seed);
    Engine engine;
    ASSERT_TRUE(accepted(engine.commit(rules(R"(@relation link(a, b) . @relation closed(a, b) .
        [link(?a, ?b), link(?b, ?c), link(?c, ?a) -> closed(?a, ?b)])"))));
    std::set<std::pair<int, int>> links;
    for (int commit = 0; commit < 40; ++commit) {
      Batch batch;
      for (int changes = 1 + dice.below(25); changes > 0; --changes) {
        std::pair link{dice.below(dice.chance(60) ? 2 : kNodes), dice.below(kNodes)};
        if (dice.chance(50)) std::swap(link.first, link.second);
        const Fact fact{"link", {link.first, link.second}};
        links.insert(link).second ? batch.push(fact) : (links.erase(link), batch.withdraw(fact));
      }
      ASSERT_TRUE(accepted(engine.commit(batch)));
      Lines expected;
      for (const auto& [a, b] : links) {
        for (int c = 0; c < kNodes; ++c) {
          if (links.contains({b, c}) && links.contains({c, a})) expected.insert(Fact{"closed", {a, b}}.toString());
        }
      }
      ASSERT_EQ(factsOf(engine, {.includePushed = false}), expected);
    }
  });
}

}  // namespace
}  // namespace retex::test
