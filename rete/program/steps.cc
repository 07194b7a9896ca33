#include "rete/program/steps.h"

#include <algorithm>

#include "rete/program/functor.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

void renameIn(Expr& expr, const std::function<std::string(const std::string&)>& rename) {
  if (expr.isVariable()) expr.variable = rename(expr.variable);
  for (Expr& argument : expr.arguments) renameIn(argument, rename);
}

void markIn(const Expr& expr, const Terms::Marker& mark) {
  if (expr.term) mark(expr.term);
  for (const Expr& argument : expr.arguments) markIn(argument, mark);
}

}  // namespace

bool isTransition(const Step& step) {
  return step.kind == Step::Kind::Insert || step.kind == Step::Kind::Delete || step.kind == Step::Kind::External;
}

Step pattern(std::string relation, std::vector<Expr> arguments, Place place) {
  return {.name = std::move(relation), .arguments = std::move(arguments), .place = std::move(place)};
}

std::vector<Expr> columnsOf(const Step& pattern) {
  return pattern.name.empty() ? std::vector{pattern.arguments[0], pattern.arguments[2]} : pattern.arguments;
}

std::vector<Expr> variableExprs(std::span<const std::string> names) {
  std::vector<Expr> exprs;
  for (const std::string& name : names) exprs.push_back(Expr::named(name));
  return exprs;
}

void forEachVariable(const Expr& expr, const std::function<void(const Expr&)>& visit) {
  if (expr.isVariable()) visit(expr);
  for (const Expr& argument : expr.arguments) forEachVariable(argument, visit);
}

void forEachVariable(const Step& step, const std::function<void(const Expr&)>& visit) {
  for (const Expr& argument : step.arguments) forEachVariable(argument, visit);
  for (const Step& inner : step.body) forEachVariable(inner, visit);
}

void renameVariables(Step& step, const std::function<std::string(const std::string&)>& rename) {
  for (Expr& argument : step.arguments) renameIn(argument, rename);
  for (Step& inner : step.body) renameVariables(inner, rename);
}

bool mentions(const Step& step, const Variables& variables) {
  bool found = false;
  forEachVariable(step, [&](const Expr& expr) { found = found || variables.contains(expr.variable); });
  return found;
}

std::size_t inputCount(const Step& step) {
  switch (step.kind) {
    case Step::Kind::Match:
    case Step::Kind::Aggregate:
    case Step::Kind::Now:
    case Step::Kind::Temporal:
      return 0;
    case Step::Kind::Unpack:
    case Step::Kind::ListItems:
    case Step::Kind::Each:
      return 1;
    case Step::Kind::Compute:
      return step.functor->inputs(step.arguments.size());
    case Step::Kind::External:
      return step.inputs;
    default:
      return step.arguments.size();
  }
}

std::vector<std::string> boundBy(const Step& step) {
  std::vector<std::string> names;
  const std::size_t end = step.kind == Step::Kind::Aggregate ? 1 : step.arguments.size();
  for (std::size_t at = inputCount(step); at < end; ++at) {
    forEachVariable(step.arguments[at], [&](const Expr& expr) { names.push_back(expr.variable); });
  }
  return names;
}

std::vector<std::string> boundBy(std::span<const Step> steps) {
  std::vector<std::string> names;
  Variables seen;
  for (const Step& step : steps) {
    for (std::string& name : boundBy(step)) {
      if (seen.insert(name).second) names.push_back(std::move(name));
    }
  }
  return names;
}

void markTerms(std::span<const Step> steps, const Terms::Marker& mark) {
  for (const Step& step : steps) {
    for (const Expr& argument : step.arguments) markIn(argument, mark);
    markTerms(step.body, mark);
    if (step.clock) markTerms(step.clock->written.body, mark);
  }
}

void markTerms(const Rule& rule, const Terms::Marker& mark) {
  markTerms(rule.body, mark);
  markTerms(rule.head, mark);
  for (const Rule& inner : rule.nested) markTerms(inner, mark);
}

}  // namespace retex::rete
