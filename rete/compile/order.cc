#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/passes.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

/// The first variable that `step` needs and `bound` lacks, or null.
const Expr* firstMissing(const Step& step, const Variables& bound, const Variables& boundByRule) {
  const Expr* missing = nullptr;
  const auto need = [&](const Expr& expr) {
    if (missing == nullptr && !bound.contains(expr.variable)) missing = &expr;
  };
  for (std::size_t at = 0; at < inputCount(step); ++at) forEachVariable(step.arguments[at], need);

  // The rule's variables inside a noValue or an aggregate are its inputs. The others must be bound inside it.
  const std::vector<std::string> local = boundBy(step.body);
  const auto needUnlessLocal = [&](const Expr& expr) {
    if (boundByRule.contains(expr.variable) || std::ranges::find(local, expr.variable) == local.end()) need(expr);
  };
  for (const Step& inner : step.body) forEachVariable(inner, needUnlessLocal);
  if (step.kind == Step::Kind::Aggregate && step.arguments.size() > 1) {
    forEachVariable(step.arguments[1], needUnlessLocal);
  }
  return missing;
}

[[noreturn]] void failUnbound(const Expr& variable, const Step& step, std::string_view advice) {
  const std::string name = variable.variable.substr(0, variable.variable.find(' '));
  const Place& place = variable.place.source ? variable.place : step.place;
  throw Error(place.error(fmt::format("variable {} is unbound: {}", name.size() > 1 ? name : "_", advice)));
}

/// `sum(?a, 1, ?b)` with only `?b` bound runs as the functor `sum for 0`, if there is one.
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

std::vector<Step> ordered(const Functors& functors, std::vector<Step> waiting, bool mayWait) {
  const std::vector<std::string> all = boundBy(waiting);
  const Variables boundByRule(all.begin(), all.end());
  Variables bound;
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

void orderSteps(const CompileContext& context, CheckedRule& rule) {
  rule.body = ordered(context.functors, std::move(rule.body), rule.kind != RuleKind::Transaction);
  rule.start = ordered(context.functors, std::move(rule.start), false);
  const std::vector<std::string> bound = boundBy(rule.body);
  for (const Step& head : rule.head) {
    forEachVariable(head, [&](const Expr& expr) {
      if (std::ranges::find(bound, expr.variable) != bound.end()) return;
      failUnbound(expr, head, "it is in the head, but the body gives it no value");
    });
  }
}

}  // namespace retex::rete
