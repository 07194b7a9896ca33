#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "retex/value.h"

// A naive interpreter of Linear Meld's low-level semantics, which follows every choice that they leave open.
// It shares no code with the engine.
namespace retex::test::meld {

/// Each relation has a node and one more column. A rule derives only what is listed after something that it matches,
/// or counts a fact down, so every program ends.
enum Relation : int { kEdge, kGiven, kInput, kFirst, kSecond, kKnown, kThird, kResult, kRelations };

constexpr bool isPersistent(int relation) { return relation == kEdge || relation == kGiven || relation == kKnown; }

struct GroundFact {
  int node = 0;
  int relation = 0;
  std::int64_t value = 0;  ///< A node in an edge.

  [[nodiscard]] Fact toFact() const;
  friend auto operator<=>(const GroundFact&, const GroundFact&) = default;
};

/// A variable plus a constant, or the constant alone.
struct Operand {
  std::optional<int> variable;
  std::int64_t constant = 0;
};

struct Pattern {
  int relation = 0;
  Operand value;      ///< A variable or a constant, not a sum.
  bool kept = false;  ///< Written with `$`.

  [[nodiscard]] bool consumes() const { return !isPersistent(relation) && !kept; }
};

struct Constraint {
  Operand left;
  std::string comparison;  ///< `<`, `>=` or `<>`.
  Operand right;
};

struct Body {
  std::vector<Pattern> patterns;
  std::vector<Constraint> constraints;

  [[nodiscard]] bool consumes() const;
};

struct Conclusion {
  int relation = 0;
  Operand value;
  std::optional<int> target;  ///< The variable with its node. None: the rule's own node.
};

/// A comprehension, or with an `operation` an aggregate.
struct Loop {
  std::vector<int> variables;  ///< Those that it introduces.
  Body body;
  std::vector<Conclusion> each;
  std::string operation;  ///< `sum`, `count`, `min` or `max`.
  int accumulated = 0;    ///< The variable that has each match's value, and then the result.
  std::vector<Conclusion> last;
};

struct Rule {
  std::string selector;  ///< `min`, `max`, `random` or none.
  int selected = 0;
  Body body;
  std::vector<Conclusion> head;
  std::vector<Loop> loops;
};

std::string textOf(const std::vector<Rule>& rules);

/// One of the equal copies of a fact.
struct Copy {
  GroundFact fact;
  int number = 0;

  friend auto operator<=>(const Copy&, const Copy&) = default;
};

struct State {
  std::set<Copy> copies;
  /// The combinations for which each rule that consumes nothing has fired.
  std::set<std::pair<std::size_t, std::vector<Copy>>> fired;
  /// By sender and receiver, what each firing sent. Firings keep their order.
  std::map<std::pair<int, int>, std::vector<std::multiset<GroundFact>>> underWay;

  void add(const GroundFact& fact);
  void remove(const Copy& copy);
  [[nodiscard]] std::multiset<GroundFact> facts() const;
  friend auto operator<=>(const State&, const State&) = default;
};

/// All the states in which a run from one of `starts` can end. None if the search passes `mostStates`.
std::optional<std::set<State>> outcomes(const std::vector<Rule>& rules, const std::set<State>& starts,
                                        std::size_t mostStates);

}  // namespace retex::test::meld
