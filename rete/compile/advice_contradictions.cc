#include <fmt/format.h>

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>
#include <set>

#include "rete/compile/advice_parts.h"
#include "rete/compile/order.h"
#include "rete/compile/own_functors.h"
#include "rete/program/same_expr.h"
#include "rete/program/steps.h"

namespace retex::rete::advice {
namespace {

/// The variables that builtins compute from constants alone.
using Constants = std::map<std::string, Term>;

Finding neverFires(const Step& step, std::string_view cause) {
  return {&step, fmt::format("can never fire: {}", cause)};
}

/// No term if it depends on the facts.
Term constantOf(const Expr& argument, const Constants& constants) {
  if (!argument.isVariable()) return argument.term;
  const auto found = constants.find(argument.variable);
  return found == constants.end() ? Term() : found->second;
}

/// Runs a builtin whose inputs are all constant, and notes what it binds. False only if it is sure to fail.
bool mayPass(Terms& terms, const Step& step, const Variables& bound, Constants& constants) {
  std::vector<Term> inputs(inputCount(step));
  for (std::size_t at = 0; at < inputs.size(); ++at) {
    inputs[at] = constantOf(step.arguments[at], constants);
    if (!inputs[at]) return true;
  }
  std::vector<Term> outputs(step.arguments.size() - inputs.size());
  try {
    if (!step.functor->call(terms, inputs, outputs)) return false;
  } catch (const std::runtime_error&) {
    return true;  // It refuses the commit that reaches it, with its own message.
  }
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const Expr& output = step.arguments[inputs.size() + at];
    if (const Term wanted = constantOf(output, constants)) {
      if (wanted != outputs[at]) return false;
    } else if (!bound.contains(output.variable)) {
      constants[output.variable] = outputs[at];
    }
  }
  return true;
}

std::optional<Finding> findFailingConstant(Terms& terms, const CheckedRule& rule, Constants& constants) {
  Variables bound;
  for (const Step& step : rule.body) {
    if (step.kind == Step::Kind::Compute && !mayPass(terms, step, bound, constants)) {
      return neverFires(
          step, fmt::format("{} is never true", step.arguments.empty() ? "this test" : shown(terms, rule, step)));
    }
    for (std::string& name : boundBy(step)) bound.insert(std::move(name));
  }
  return std::nullopt;
}

/// Whether every fact that `match` finds makes `negation` fail.
bool negates(const Step& negation, const Step& match, const Variables& bound) {
  if (negation.kind != Step::Kind::Absent || negation.body.size() != 1 || match.kind != Step::Kind::Match) return false;
  const Step& negated = negation.body.front();
  std::map<std::string, const Expr*> locals;
  const auto covers = [&](const Expr& wide, const Expr& narrow) {
    const bool local = wide.isVariable() && !bound.contains(wide.variable);
    return isSameExpr(local ? *locals.try_emplace(wide.variable, &narrow).first->second : wide, narrow);
  };
  return negated.name == match.name && std::ranges::equal(negated.arguments, match.arguments, covers);
}

/// Such as `isLiteral(?x)` and `notLiteral(?x)`.
bool isOppositeTest(const Step& negative, const Step& positive) {
  return negative.kind == Step::Kind::Compute && positive.kind == Step::Kind::Compute &&
         negative.name.starts_with("not") && positive.name == "is" + negative.name.substr(3) &&
         std::ranges::equal(negative.arguments, positive.arguments, isSameExpr);
}

std::optional<Finding> findOpposites(const Terms& terms, const CheckedRule& rule) {
  const Variables bound = boundSet(rule.body);
  for (auto first = rule.body.begin(); first != rule.body.end(); ++first) {
    bool sameFacts = true;
    for (auto second = first + 1; second != rule.body.end(); ++second) {
      sameFacts = sameFacts && !isTransition(*second);
      if (isOppositeTest(*first, *second) || isOppositeTest(*second, *first) ||
          (sameFacts && (negates(*first, *second, bound) || negates(*second, *first, bound)))) {
        return neverFires(*second, fmt::format("{} and {} cannot both be true", shown(terms, rule, *first),
                                               shown(terms, rule, *second)));
      }
    }
  }
  return std::nullopt;
}

/// A rule's comparisons, as a graph with an edge from each value to those that are no less. The values on a cycle
/// must all be equal, so a cycle with two that must differ is a contradiction.
class Comparisons {
 public:
  Comparisons(const Terms& terms, const CheckedRule& rule, const Constants& constants) : terms_(terms) {
    for (const Step& step : rule.body) {
      if (step.kind == Step::Kind::Compute) add(step, constants);
    }
    orderConstants();
  }

  /// The tests that cannot all pass, in order. Empty if they may.
  [[nodiscard]] std::vector<const Step*> contradictory() const {
    if (tests_.empty()) return {};
    std::vector<std::size_t> cycle(boost::num_vertices(graph_));
    boost::strong_components(graph_, cycle.data());
    const std::optional<std::size_t> impossible = impossibleCycle(cycle);
    std::vector<const Step*> steps;
    for (const Test& test : tests_) {
      if (cycle[test.left] == impossible && cycle[test.right] == impossible) steps.push_back(test.step);
    }
    return steps;
  }

 private:
  struct Test {
    const Step* step;
    std::size_t left;
    std::size_t right;
    bool unequal;
  };

  void add(const Step& step, const Constants& constants) {
    const std::string& name = step.name;
    const bool upwards = name == "lessThan" || name == "le" || name == "equal";
    const bool downwards = name == "greaterThan" || name == "ge" || name == "equal";
    if (!upwards && !downwards && name != "notEqual") return;
    const std::size_t left = vertexOf(step.arguments[0], constants);
    const std::size_t right = vertexOf(step.arguments[1], constants);
    if (upwards) boost::add_edge(left, right, graph_);
    if (downwards) boost::add_edge(right, left, graph_);
    tests_.push_back({&step, left, right, name == "notEqual" || name.ends_with("Than")});
  }

  std::size_t vertexOf(const Expr& argument, const Constants& constants) {
    const Term constant = constantOf(argument, constants);
    const auto [entry, isNew] = vertices_.try_emplace({constant.value(), constant ? "" : argument.variable});
    if (!isNew) return entry->second;
    entry->second = boost::add_vertex(graph_);
    // Two different literals, such as one moment in two zones, can be equal.
    if (constant && terms_.kind(constant) != TermKind::Literal) distinct_.emplace_back(constant, entry->second);
    return entry->second;
  }

  void orderConstants() {
    for (const auto& [low, from] : distinct_) {
      for (const auto& [high, to] : distinct_) {
        const bool texts = terms_.kind(low) == TermKind::String && terms_.kind(high) == TermKind::String;
        if (texts ? terms_.text(low) < terms_.text(high) : std::is_lt(terms_.compareNumbers(low, high))) {
          boost::add_edge(from, to, graph_);
        }
      }
    }
  }

  [[nodiscard]] std::optional<std::size_t> impossibleCycle(const std::vector<std::size_t>& cycle) const {
    for (const Test& test : tests_) {
      if (test.unequal && cycle[test.left] == cycle[test.right]) return cycle[test.left];
    }
    std::set<std::size_t> withConstant;
    for (const auto& [constant, vertex] : distinct_) {
      if (!withConstant.insert(cycle[vertex]).second) return cycle[vertex];
    }
    return std::nullopt;
  }

  const Terms& terms_;
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS> graph_;
  std::map<std::pair<std::uint32_t, std::string>, std::size_t> vertices_;  ///< By constant, or else by variable.
  std::vector<std::pair<Term, std::size_t>> distinct_;
  std::vector<Test> tests_;
};

std::optional<Finding> findImpossibleOrder(const Terms& terms, const CheckedRule& rule, const Constants& constants) {
  const std::vector<const Step*> tests = Comparisons(terms, rule, constants).contradictory();
  if (tests.empty()) return std::nullopt;
  const std::string last = shown(terms, rule, *tests.back());
  if (tests.size() == 1) return neverFires(*tests.back(), last + " is never true");
  std::vector<std::string> others;
  for (std::size_t at = 0; at + 1 < tests.size(); ++at) others.push_back(shown(terms, rule, *tests[at]));
  return neverFires(*tests.back(), fmt::format("{} and {} cannot {} be true", fmt::join(others, ", "), last,
                                               others.size() == 1 ? "both" : "all"));
}

}  // namespace

std::optional<Finding> findContradiction(Terms& terms, const CheckedRule& rule) {
  if (const auto fault = std::ranges::find_if(rule.body, isFault); fault != rule.body.end()) {
    return Finding{&*fault, fmt::format("is an error if it ever matches: {}", terms.text(fault->arguments[0].term))};
  }
  Constants constants;
  if (auto finding = findFailingConstant(terms, rule, constants)) return finding;
  if (auto finding = findOpposites(terms, rule)) return finding;
  return findImpossibleOrder(terms, rule, constants);
}

}  // namespace retex::rete::advice
