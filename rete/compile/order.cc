#include "rete/compile/order.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/own_functors.h"
#include "rete/compile/passes.h"

namespace retex::rete {
namespace {

std::string unboundMessage(const Expr& variable, std::string_view advice) {
  return fmt::format("variable {} is unbound: {}", writtenName(variable), advice);
}

[[noreturn]] void failUnbound(const Expr& variable, const Step& step, std::string_view advice) {
  throw Error((variable.place.source ? variable.place : step.place).error(unboundMessage(variable, advice)));
}

/// A question that gives a compound of the head gives its parts too.
Variables askedThroughCompounds(const CheckedRule& rule) {
  Variables asked = askableVariables(rule.head);
  for (auto step = rule.body.rbegin(); step != rule.body.rend(); ++step) {
    if (!isPacking(*step) || !asked.contains(step->arguments.back().variable)) continue;
    forEachVariable(*step, [&](const Expr& expr) { asked.insert(expr.variable); });
  }
  return asked;
}

std::vector<Step> ordered(const Functors& functors, std::vector<Step> waiting, bool mayWait, Variables bound) {
  Variables boundByRule = bound;
  std::ranges::copy(boundBy(waiting), std::inserter(boundByRule, boundByRule.end()));
  std::vector<Step> steps;
  while (!waiting.empty()) {
    const auto candidates = std::span(waiting).first(mayWait ? waiting.size() : 1);
    auto next =
        std::ranges::find_if(candidates, [&](const Step& step) { return !firstMissing(step, bound, boundByRule); });
    if (next == candidates.end()) {
      next = std::ranges::find_if(candidates, [&](Step& step) { return solveForMissing(functors, step, bound); });
    }
    if (next == candidates.end()) {
      failUnbound(*firstMissing(waiting[0], bound, boundByRule), waiting[0],
                  mayWait ? "no pattern of the rule gives it a value" : "no earlier step gives it a value");
    }
    for (std::string& name : boundBy(*next)) bound.insert(std::move(name));
    steps.push_back(std::move(*next));
    waiting.erase(waiting.begin() + (next - candidates.begin()));
  }
  return steps;
}

}  // namespace

const Expr* firstMissing(const Step& step, const Variables& bound, const Variables& ofRule) {
  const Expr* missing = nullptr;
  const auto need = [&](const Expr& expr) {
    if (missing == nullptr && !bound.contains(expr.variable)) missing = &expr;
  };
  for (std::size_t at = 0; at < inputCount(step); ++at) forEachVariable(step.arguments[at], need);

  // The rule's variables inside a noValue or an aggregate are its inputs. The others must be bound inside it.
  const std::vector<std::string> local = boundBy(step.body);
  const auto needUnlessLocal = [&](const Expr& expr) {
    if (ofRule.contains(expr.variable) || std::ranges::find(local, expr.variable) == local.end()) need(expr);
  };
  for (const Step& inner : step.body) forEachVariable(inner, needUnlessLocal);
  if (step.kind == Step::Kind::Aggregate && step.arguments.size() > 1) {
    forEachVariable(step.arguments[1], needUnlessLocal);
  }
  return missing;
}

bool solveForMissing(const Functors& functors, Step& step, const Variables& bound) {
  const auto isMissing = [&](const Expr& expr) { return expr.isVariable() && !bound.contains(expr.variable); };
  if (step.kind != Step::Kind::Compute || std::ranges::count_if(step.arguments, isMissing) != 1) return false;
  const auto missing = std::ranges::find_if(step.arguments, isMissing);
  const auto inverse = functors.find(fmt::format("{} for {}", step.name, missing - step.arguments.begin()));
  if (inverse == functors.end()) return false;
  std::rotate(missing, missing + 1, step.arguments.end());
  step.name = inverse->first;
  step.functor = &inverse->second;
  return true;
}

Variables boundSet(std::span<const Step> steps) {
  const std::vector<std::string> names = boundBy(steps);
  return {names.begin(), names.end()};
}

Variables variablesOfRule(std::span<const Step> body, std::span<const Step> head) {
  Variables variables = askableVariables(head);
  variables.merge(boundSet(body));
  for (const Step& step : body) {
    // What a builtin needs is never local.
    if (step.body.empty()) forEachVariable(step, [&](const Expr& expr) { variables.insert(expr.variable); });
  }
  return variables;
}

Variables askableVariables(std::span<const Step> heads) {
  Variables variables;
  for (const Step& head : heads) {
    const std::size_t count = head.arguments.size() - (head.kind == Step::Kind::Contribute ? 1 : 0);
    for (const Expr& argument : std::span(head.arguments).first(count)) {
      forEachVariable(argument, [&](const Expr& expr) { variables.insert(expr.variable); });
    }
  }
  return variables;
}

std::string writtenName(const Expr& variable) {
  const std::string name = variable.variable.substr(0, variable.variable.find(' '));
  return name.size() > 1 ? name : "_";
}

void orderSteps(const CompileContext& context, CheckedRule& rule) {
  Variables bound = rule.backward ? askedThroughCompounds(rule) : Variables();
  rule.body = ordered(context.functors, std::move(rule.body), rule.kind != RuleKind::Transaction, bound);
  rule.start = ordered(context.functors, std::move(rule.start), false, {});
  std::ranges::copy(boundBy(rule.body), std::inserter(bound, bound.end()));
  for (const Step& head : rule.head) {
    forEachVariable(head, [&](const Expr& expr) {
      constexpr std::string_view kAdvice = "it is in the head, but the body gives it no value";
      if (!bound.insert(expr.variable).second) return;
      if (!rule.hybrid) failUnbound(expr, head, kAdvice);
      // Jena's own files have such rules, which never match.
      rule.body.push_back(faultStep(context.terms, unboundMessage(expr, kAdvice), {expr}, expr.place));
    });
  }
}

}  // namespace retex::rete
