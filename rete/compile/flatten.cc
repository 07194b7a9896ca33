#include <fmt/format.h>

#include "rete/compile/own_functors.h"
#include "rete/compile/passes.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

class Flattener {
 public:
  std::vector<Step> flatten(std::vector<Step> steps) {
    std::vector<Step> flat;
    for (Step& step : steps) {
      const std::size_t inputs = inputCount(step);
      std::vector<Step> after;
      step.body = flatten(std::move(step.body));
      for (std::size_t at = 0; at < step.arguments.size(); ++at) {
        if (step.kind == Step::Kind::Aggregate && at == 1) {
          pack(step.arguments[at], step.body);
        } else if (at < inputs) {
          pack(step.arguments[at], flat);
        } else {
          unpack(step.arguments[at], after);
        }
      }
      flat.push_back(std::move(step));
      flat.insert(flat.end(), after.begin(), after.end());
    }
    return flat;
  }

  /// Appends the steps that build `expr`, and makes it the variable that holds it.
  void pack(Expr& expr, std::vector<Step>& steps) {
    if (expr.kind != Expr::Kind::Compound) return;
    Expr compound = std::exchange(expr, fresh(expr.place));
    for (Expr& argument : compound.arguments) pack(argument, steps);
    steps.push_back(packStep(compound.term, std::move(compound.arguments), expr));
  }

 private:
  void unpack(Expr& expr, std::vector<Step>& steps) {
    if (expr.kind != Expr::Kind::Compound) return;
    Expr compound = std::exchange(expr, fresh(expr.place));
    Step step{.kind = Step::Kind::Unpack, .arguments = {expr, Expr::constant(compound.term)}, .place = expr.place};
    std::vector<Step> inner;
    for (Expr& argument : compound.arguments) {
      unpack(argument, inner);
      step.arguments.push_back(std::move(argument));
    }
    steps.push_back(std::move(step));
    steps.insert(steps.end(), inner.begin(), inner.end());
  }

  Expr fresh(const Place& place) { return Expr::named(fmt::format("?functor {}", ++count_), place); }

  int count_ = 0;
};

}  // namespace

void flattenCompounds(CheckedRule& rule) {
  Flattener flattener;
  rule.body = flattener.flatten(std::move(rule.body));
  for (Step& head : rule.head) {
    for (Expr& argument : head.arguments) flattener.pack(argument, rule.body);
  }
  rule.start = Flattener().flatten(std::move(rule.start));
}

}  // namespace retex::rete
