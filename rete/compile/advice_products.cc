#include <fmt/format.h>

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/connected_components.hpp>

#include "rete/compile/advice_parts.h"
#include "rete/compile/own_functors.h"
#include "rete/program/steps.h"

namespace retex::rete::advice {
namespace {

/// All shorter variables, such as `?a` and `?b`, look like misspellings of each other.
constexpr std::size_t kShortestSuggestedName = 5;

/// For each step, a number that it shares with the steps to which variables tie it.
std::vector<std::size_t> tiedGroups(std::span<const Step> steps) {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> ties(steps.size());
  std::map<std::string, std::size_t> users;
  for (std::size_t at = steps.size(); at-- > 0;) {
    const Step& step = steps[at];
    // A compound that only the head uses ties nothing.
    if ((isPacking(step) || isConforming(step)) && !users.contains(step.arguments.back().variable)) continue;
    forEachVariable(
        step, [&](const Expr& use) { boost::add_edge(at, users.try_emplace(use.variable, at).first->second, ties); });
  }
  std::vector<std::size_t> numbers(steps.size());
  boost::connected_components(ties, numbers.data());
  return numbers;
}

/// False for a guard or a setting, and for the alternatives of a transaction, of which an instance takes only one.
bool multiplies(const CheckedRule& rule, const Step& step, const Supply& supply) {
  if (step.kind != Step::Kind::Match || supply.hasSingleFact(step.name)) return false;
  const auto counts = [&](const Expr& argument) {
    if (rule.kind == RuleKind::Transaction) return std::ranges::count(rule.key, argument.variable) > 0;
    return argument.isVariable() && (!isHidden(argument.variable) || argument.variable.starts_with("?functor"));
  };
  return std::ranges::any_of(step.arguments, counts) && step.arguments.front().isVariable();
}

std::string misspelling(const Step& first, const Step& second) {
  const std::vector<std::string> known = boundBy(first);
  for (const std::string& name : boundBy(second)) {
    if (name.size() < kShortestSuggestedName || isHidden(name)) continue;
    if (std::string hint = suggestion(name, known); !hint.empty()) return hint;
  }
  return {};
}

}  // namespace

std::optional<Finding> findProduct(const Terms& terms, const CheckedRule& rule, const Supply& supply) {
  std::vector<Step> ties(rule.body.begin(), std::ranges::find_if(rule.body, isTransition));
  const std::span<const Step> conditions = std::span(rule.body).first(ties.size());
  // A question may give all of a backward rule's head, which ties its variables together.
  if (rule.backward) ties.insert(ties.end(), rule.head.begin(), rule.head.end());
  const std::vector<std::size_t> groups = tiedGroups(ties);
  std::optional<std::size_t> first;
  for (std::size_t at = 0; at < conditions.size(); ++at) {
    const Step& step = conditions[at];
    if (!multiplies(rule, step, supply)) continue;
    if (!first) first = at;
    if (groups[at] == groups[*first]) continue;
    const Step& other = conditions[*first];
    return Finding{&step, fmt::format("joins {} and {} with no shared variable, so it {} for every pair{}",
                                      shown(terms, rule, other), shown(terms, rule, step),
                                      rule.kind == RuleKind::Transaction ? "runs" : "fires", misspelling(other, step))};
  }
  return std::nullopt;
}

}  // namespace retex::rete::advice
