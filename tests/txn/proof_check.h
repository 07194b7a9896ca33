#pragma once

#include "tests/txn/harness.h"

namespace retex::test {

inline bool isBelowItself(const Explanation& explanation, std::size_t node, std::vector<int>& state) {
  constexpr int kOpen = 1;
  constexpr int kDone = 2;
  if (state.at(node) != 0) return state[node] == kOpen;
  state[node] = kOpen;
  for (const std::size_t child : explanation.nodes[node].children) {
    if (isBelowItself(explanation, child, state)) return true;
  }
  state[node] = kDone;
  return false;
}

/// `facts` are those that hold, and `derived` those of them that were not pushed. With `plain` rules only, every fact
/// in a proof must hold.
template <class AnyEngine>
void checkExplanation(AnyEngine& engine, const std::string& fact, const Lines& facts, const Lines& derived,
                      bool plain) {
  using Kind = Explanation::Node::Kind;
  SCOPED_TRACE("why " + fact);
  const Explanation explanation = inspectorOf(engine).why(FactLine{fact});
  ASSERT_EQ(explanation.holds, facts.contains(fact));
  std::vector<int> state(explanation.nodes.size());
  EXPECT_FALSE(isBelowItself(explanation, 0, state));
  EXPECT_EQ(explanation.nodes[0].kind == Kind::Missing, !explanation.holds);
  for (const Explanation::Node& node : explanation.nodes) {
    if (plain) {
      EXPECT_FALSE(node.note.starts_with("its conditions are true")) << node.text;
    }
    if (node.text.starts_with('(')) continue;
    const std::string line = node.text + ".";
    if (node.kind == Kind::Derived) {
      EXPECT_TRUE((plain ? derived : facts).contains(line)) << line;
    }
    if (node.kind == Kind::Pushed && plain) {
      EXPECT_TRUE(facts.contains(line) && !derived.contains(line)) << line;
    }
    EXPECT_FALSE(node.kind == Kind::Missing && facts.contains(line) && !node.note.starts_with("it holds now")) << line;
    EXPECT_FALSE(node.kind == Kind::Excused && plain) << line;
  }
}

/// Asks why of each fact that holds, and of `others`.
template <class AnyEngine>
void checkExplanations(AnyEngine& engine, const Lines& others, bool plain) {
  const Lines facts = factsOf(engine);
  const Lines derived = factsOf(engine, {.includePushed = false});
  Lines asked = others;
  asked.insert(facts.begin(), facts.end());
  for (const std::string& fact : asked) checkExplanation(engine, fact, facts, derived, plain);
  EXPECT_EQ(factsOf(engine), facts);
}

}  // namespace retex::test
