#include "rete/program/temporal.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace retex::rete {
namespace {

using Substitution = std::map<std::string, Expr>;

void substitute(Expr& expr, const Substitution& values) {
  for (Expr& argument : expr.arguments) substitute(argument, values);
  if (!expr.isVariable()) return;
  if (const auto value = values.find(expr.variable); value != values.end()) {
    expr = value->second;
    return;
  }
  expr.variable.resize(std::min(expr.variable.size(), expr.variable.find(' ')));
  if (expr.variable == "?" || expr.variable == "?_") expr.variable = "_";
}

void substitute(Step& step, Substitution& values) {
  for (Expr& argument : step.arguments) {
    // A builtin that reads a list is shown with the list, and not with its items.
    if (step.kind == Step::Kind::ListItems && &argument != step.arguments.data()) {
      values[argument.variable] = step.arguments[0];
    }
    substitute(argument, values);
  }
  for (Step& inner : step.body) substitute(inner, values);
  std::erase_if(step.body, [](const Step& inner) { return inner.kind == Step::Kind::ListItems; });
}

}  // namespace

std::optional<TemporalOperator> temporalOperatorNamed(std::string_view name) {
  const auto* found = std::ranges::find(kTemporalNames, name);
  if (found == kTemporalNames.end()) return std::nullopt;
  return static_cast<TemporalOperator>(found - kTemporalNames.begin());
}

bool alwaysMatches(TemporalOperator op, std::size_t operand) {
  return op != TemporalOperator::Precedes && (op != TemporalOperator::Until || operand == 1);
}

std::string Clock::relation(Role role) const {
  constexpr std::array kRoles{"running", "fresh", "unbroken", "reached", "true", "held", "key held"};
  return fmt::format("clock {} {}", id, kRoles.at(static_cast<std::size_t>(role)));
}

std::size_t Clock::arityOf(Role role) const {
  if (role == Role::Running || role == Role::Fresh || role == Role::KeyHeld) return keySize;
  return role == Role::Unbroken ? keySize + keptSize : columns.size();
}

Step writtenCondition(const Step& answers) {
  Substitution values;
  for (std::size_t at = 0; at < answers.arguments.size(); ++at)
    values[answers.clock->columns[at]] = answers.arguments[at];
  Step written = answers.clock->written;
  substitute(written, values);
  return written;
}

}  // namespace retex::rete
