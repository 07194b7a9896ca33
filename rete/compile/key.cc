#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "rete/compile/passes.h"
#include "rete/program/same_expr.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Kind = Step::Kind;

bool sameRelation(const Step& left, const Step& right) {
  return left.name == right.name && (!left.name.empty() || isSameExpr(left.arguments[1], right.arguments[1]));
}

/// The rule deletes the fact that `match` gave `variable` from, and puts facts without that value in its place.
bool isReplaced(std::span<const Step> body, const Step& match, const std::string& variable) {
  bool deleted = false;
  bool inserted = false;
  for (const Step& step : body) {
    if (!isTransition(step) || !sameRelation(step, match)) continue;
    if (step.kind == Kind::Insert && mentions(step, {variable})) return false;
    inserted = inserted || step.kind == Kind::Insert;
    deleted = deleted || (step.kind == Kind::Delete && std::ranges::equal(step.arguments, match.arguments, isSameExpr));
  }
  return deleted && inserted;
}

/// The variables of `prefix` whose values may differ from one run of an instance to the next.
Variables volatileVariables(std::span<const Step> body, std::span<const Step> prefix) {
  Variables bound;
  Variables result;
  for (const Step& step : prefix) {
    const bool changing = step.kind == Kind::Aggregate || step.kind == Kind::Now || mentions(step, result);
    for (const std::string& name : boundBy(step)) {
      if (!bound.insert(name).second) continue;
      if (step.kind == Kind::Match ? isReplaced(body, step, name) : changing) result.insert(name);
    }
  }
  return result;
}

/// Conditions on volatile values are left to the instance. In the network, each change to a balance would join again
/// with every deposit that was ever made to it.
std::vector<Step> steadyConditions(std::span<const Step> prefix, const Variables& changing) {
  std::vector<Step> kept;
  Variables bound;
  for (const Step& step : prefix) {
    bool needed = !mentions(step, changing) && step.kind != Kind::Aggregate && step.kind != Kind::Now;
    for (const std::string& name : boundBy(step)) {
      if (bound.insert(name).second && !changing.contains(name)) needed = true;
    }
    if (needed) kept.push_back(step);
  }
  return kept;
}

/// Takes the directives out of the body, and gives the `once` step if there is one.
std::optional<Step> takeDirectives(CheckedRule& rule) {
  std::optional<Step> once;
  for (const Step& step : rule.body) {
    if (step.kind == Kind::Settle && &step != &rule.body.back()) {
      throw Error(step.place.error("settle() must be the last step of its rule"));
    }
    if (step.kind == Kind::Once && once) throw Error(step.place.error("a rule can have only one once(...)"));
    if (step.kind == Kind::Once) once = step;
    rule.settles = rule.settles || step.kind == Kind::Settle;
  }
  std::erase_if(rule.body, [](const Step& step) { return step.kind == Kind::Once || step.kind == Kind::Settle; });
  return once;
}

std::vector<std::string> keyByHand(const Step& once, const std::vector<std::string>& bound) {
  std::vector<std::string> key;
  for (const Expr& argument : once.arguments) {
    if (!argument.isVariable()) throw Error(argument.place.error("once takes variables"));
    if (std::ranges::find(bound, argument.variable) == bound.end()) {
      throw Error(argument.place.error(
          fmt::format("{} is in the key, but is not bound before the first transition", argument.variable)));
    }
    if (std::ranges::find(key, argument.variable) == key.end()) key.push_back(argument.variable);
  }
  return key;
}

}  // namespace

void findKey(CheckedRule& rule) {
  const std::optional<Step> once = takeDirectives(rule);
  const std::span<const Step> prefix(rule.body.begin(), std::ranges::find_if(rule.body, isTransition));
  Variables changing = volatileVariables(rule.body, prefix);
  rule.key = boundBy(prefix);
  if (once) {
    rule.key = keyByHand(*once, rule.key);
    if (mentions(*once, changing)) {
      rule.start.assign(prefix.begin(), prefix.end());
      return;
    }
  } else {
    // A plain rule fires for every match, so its wildcards count.
    std::erase_if(rule.key, [&](const std::string& name) {
      return changing.contains(name) || (isHidden(name) && rule.kind == RuleKind::Transaction);
    });
  }
  rule.start = steadyConditions(prefix, changing);
}

}  // namespace retex::rete
