// The members of `Lowering` for expressions.

#include <algorithm>
#include <utility>

#include "parser/sparql/lowering.h"

namespace retex::parser::sparql {

void Lowering::addFilter(Flow& flow, const Expression& condition) {
  if (condition.calls(Operator::Not) && condition.operands[0].pattern) {
    return stages_.exclude(flow, witnessesOf(flow, *condition.operands[0].pattern));
  }
  if (condition.pattern) {
    const Flow witnesses = witnessesOf(flow, *condition.pattern);
    return flow.steps.push_back(witnesses.steps[0]);
  }
  bool seesSpelling = false;
  std::vector<rete::Expr> arguments = argumentsFor(flow, condition, seesSpelling);
  Stages::test(flow, seesSpelling ? rete::sparql::kTest : rete::sparql::kFilter, std::move(arguments));
  flow.computes = flow.computes || seesSpelling;
}

/// `FILTER(?x = constant)` passes no other value, unless that is a literal with several forms, such as a date.
void Lowering::addHint(Flow& flow, const Expression& condition) {
  if (!condition.calls(Operator::Equal) && !condition.calls(Operator::SameTerm)) return;
  for (const std::size_t at : {0, 1}) {
    const Expression& variable = condition.operands[at];
    const Expression& constant = condition.operands[1 - at];
    if (!variable.isVariable() || !constant.isConstant() || flow.find(variable.value.variable) != nullptr) continue;
    if (stages_.terms().kind(constant.value.constant) == rete::TermKind::Literal) continue;
    flow.hints[variable.value.variable] = {stages_.parameter(constant.value.constant)};
  }
}

Binding Lowering::valueOf(Flow& flow, const Expression& expression) {
  if (const auto found = flow.scope.find(expression.value.variable); found != flow.scope.end()) return found->second;
  bool seesSpelling = false;
  std::vector<rete::Expr> arguments = argumentsFor(flow, expression, seesSpelling);
  return {stages_.compute(flow, rete::sparql::kValue, std::move(arguments)), expression.isConstant()};
}

/// The whole expression is one parameter, so queries that differ in its constants have one shape.
std::vector<rete::Expr> Lowering::argumentsFor(Flow& flow, const Expression& expression, bool& seesSpelling) {
  stages_.shorten(flow);
  Formula formula;
  const Term term = termOf(flow, expression, formula);
  formula.inputs.insert(formula.inputs.begin(), column(stages_.parameter(term)));
  seesSpelling = formula.seesSpelling;
  return std::move(formula.inputs);
}

Term Lowering::operation(Operator op, std::vector<Term> operands) {
  operands.insert(operands.begin(), stages_.terms().integer(static_cast<int>(op)));
  return stages_.tupleTerm(operands);
}

Term Lowering::termOf(Flow& flow, const Expression& expression, Formula& formula) {
  const auto input = [&](const std::string& name) {
    const auto at = std::ranges::find(formula.inputs, name, &rete::Expr::variable) - formula.inputs.begin();
    if (at == std::ssize(formula.inputs)) formula.inputs.push_back(column(name));
    return operation(Operator::Input, {stages_.terms().integer(at)});
  };
  if (expression.isConstant()) return expression.value.constant;
  if (expression.isVariable()) {
    const auto found = flow.scope.find(expression.value.variable);
    return found == flow.scope.end() ? operation(Operator::Unbound, {}) : input(found->second.column);
  }
  if (expression.pattern) {
    const std::string count = stages_.freshColumn();
    stages_.aggregate(flow, rete::Aggregate::Count, {column(count)}, witnessesOf(flow, *expression.pattern));
    return operation(Operator::Greater, {input(count), stages_.terms().integer(0)});
  }
  noteRegex(expression);
  formula.seesSpelling = formula.seesSpelling || rete::sparql::seesSpelling(expression.op);
  std::vector<Term> operands;
  operands.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) operands.push_back(termOf(flow, operand, formula));
  return operation(expression.op, std::move(operands));
}

/// A faulty pattern would only make each solution fail, so one that is a constant is reported.
void Lowering::noteRegex(const Expression& call) {
  if (!call.calls(Operator::Regex) && !call.calls(Operator::Replace)) return;
  const auto stringAt = [&](std::size_t at) {
    const Term constant = at < call.operands.size() ? call.operands[at].value.constant : stages_.terms().string({});
    return constant && stages_.terms().kind(constant) == rete::TermKind::String ? constant : Term();
  };
  const std::vector inputs{stringAt(1), stringAt(call.calls(Operator::Regex) ? 2 : 3)};
  if (rete::isGround(inputs)) checks_.push_back({rete::sparql::kCheckRegex, inputs, call.operands[1].place});
}

Flow Lowering::witnessesOf(Flow& flow, const Group& pattern) {
  Names mentioned;
  addMentioned(pattern, mentioned);
  const Flow keys = keysOf(flow, mentioned);
  Flow found = keys;
  found.fixed = keys.scope;
  addGroup(found, pattern);
  return stages_.project(found, keys.columns);
}

}  // namespace retex::parser::sparql
