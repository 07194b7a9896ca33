#include "tests/txn/harness.h"

namespace retex::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// The subgoals of the goal, without its own.
std::vector<std::string> wondersOf(const std::string& theory, const std::string& goal, Options options = {}) {
  constexpr std::string_view kWonder = "I wonder if ";
  Engine engine(std::move(options));
  EXPECT_TRUE(accepted(engine.commit(rules(theory, "t.snepslog"))));
  std::vector<std::string> asked;
  const auto trace = [&](std::string_view sentence) {
    if (sentence.starts_with(kWonder))
      asked.emplace_back(sentence.substr(kWonder.size(), sentence.size() - kWonder.size() - 1));
  };
  engine.query("ask " + goal, {.trace = trace}, [](const RowView&) {});
  std::erase(asked, goal);
  std::ranges::sort(asked);
  return asked;
}

TEST(Search, AConjunctionWorksOnOneMoreAntecedentThanItHasProved) {
  const std::string rule = "{A, B, C} &=> {Z}. ";
  EXPECT_THAT(wondersOf(rule, "Z"), ElementsAre("A"));
  EXPECT_THAT(wondersOf(rule + "A.", "Z"), ElementsAre("A", "B"));
  EXPECT_THAT(wondersOf(rule, "Z", {.idleAntecedents = false}), ElementsAre("A", "B", "C"));
}

TEST(Search, ANumericalEntailmentWakesAnAntecedentForEachAnswer) {
  EXPECT_THAT(wondersOf("{A, B, C, D} 3=> {Z}.", "Z"), ElementsAre("A", "B"));
  EXPECT_THAT(wondersOf("{A, B, C, D} 3=> {Z}. B.", "Z"), ElementsAre("A", "B", "C"));
  const std::string wide = "{A, B, C, D, E, F, G, H, I} 6=> {Z}. ";
  EXPECT_THAT(wondersOf(wide, "Z"), ElementsAre("A", "B", "C", "D"));
  EXPECT_THAT(wondersOf(wide + "A. C.", "Z"), ElementsAre("A", "B", "C", "D", "E", "F"));
}

TEST(Search, ANegativeAnswerWakesAPartOfAnAndOr) {
  EXPECT_THAT(wondersOf("andor(1,4) {A, B, C, Z}.", "Z"), ElementsAre("~A"));
  EXPECT_THAT(wondersOf("andor(1,4) {A, B, C, Z}. ~A.", "Z"), ElementsAre("~A", "~B"));
}

/// The first answers with the two branches in either order.
Lines firstAnswers(Strategy strategy) {
  Lines answers;
  for (const std::string branches : {"{Far(x), Near(x)}", "{Near(x), Far(x)}"}) {
    Engine engine;
    const std::string theory = "all(x) (" + branches + R"( => Goal(x)).
        all(x) (Farther(x) => Far(x)). all(x) (Farthest(x) => Farther(x)). all(x) (Nearer(x) => Near(x)).
        Farthest(far). Nearer(near).)";
    EXPECT_TRUE(accepted(engine.commit(rules(theory, "t.snepslog"))));
    engine.query("ask Goal(?x)", {.limit = 1, .strategy = strategy}, [&](const RowView& row) {
      std::string line;
      row.appendTo(line);
      answers.insert(line);
    });
  }
  return answers;
}

TEST(Search, TheStrategyPicksTheFirstAnswer) {
  EXPECT_THAT(firstAnswers(Strategy::Breadth), ElementsAre("Goal(near)."));
  EXPECT_THAT(firstAnswers(Strategy::Cost), ElementsAre("Goal(near)."));
  EXPECT_THAT(firstAnswers(Strategy::Depth), ElementsAre("Goal(far).", "Goal(near)."));
}

TEST(Search, AContradictionComesWithBothProofsEachTime) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(rules("A => C.\nB => ~C.\nA. B.", "t.snepslog"))));
  for (int time = 0; time < 2; ++time) {
    std::vector<Diagnostic> warnings;
    engine.query("C", {.warn = [&](const Diagnostic& warning) { warnings.push_back(warning); }}, [](const RowView&) {});
    ASSERT_EQ(warnings.size(), 1U);
    EXPECT_THAT(warnings[0].details,
                ElementsAre(HasSubstr("C is true by the rule A => C"), "A is true, as asserted at t.snepslog:3.",
                            HasSubstr("C is false by the rule B => ~C"), "B is true, as asserted at t.snepslog:3."));
  }
}

}  // namespace
}  // namespace retex::test
