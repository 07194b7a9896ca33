// The members of `Lowering` for projection, groups and aggregates.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "parser/sparql/lowering.h"
#include "rete/program/steps.h"

namespace retex::parser::sparql {
namespace {

std::string sortKeyName(std::size_t at) { return fmt::format("sort key {}", at); }

void appendNew(std::vector<std::string>& columns, const std::string& name) {
  if (std::ranges::count(columns, name) == 0) columns.push_back(name);
}

}  // namespace

rete::Query Lowering::lower(const Select& query) && {
  outermost_ = &query;
  Flow flow = Stages::start();
  addSelect(flow, query);
  rete::Pipeline pipeline{
      .names = query.projection, .asksWhether = query.asksWhether, .cannotStand = query.cannotStand};
  if (query.asksWhether) {
    const Flow witnesses = stages_.project(flow, Stages::start().columns);
    const std::string count = stages_.freshColumn();
    flow = Stages::start();
    stages_.aggregate(flow, rete::Aggregate::Count, {column(count)}, witnesses);
    const Term test = operation(Operator::Greater,
                                {operation(Operator::Input, {stages_.terms().integer(0)}), stages_.terms().integer(0)});
    pipeline.names = {"boolean"};
    flow.scope["boolean"] = {stages_.compute(flow, rete::sparql::kValue, {rete::Expr::constant(test), column(count)})};
  }

  // The shown columns come first, then the sort keys, then those that only tell equal answers apart.
  std::vector<std::string> columns;
  columns.reserve(flow.columns.size());
  for (const std::string& variable : pipeline.names) columns.push_back(flow.scope.at(variable).column);
  rete::Presentation& presentation = pipeline.presentation;
  presentation = {.shown = columns.size(), .distinct = query.distinct, .offset = query.offset, .limit = query.limit};
  for (std::size_t at = 0; at < query.order.size() && !query.asksWhether; ++at) {
    presentation.order.push_back({columns.size(), query.order[at].descending});
    columns.push_back(flow.scope.at(sortKeyName(at)).column);
  }
  for (const std::string& name : std::span(flow.columns).subspan(1)) appendNew(columns, name);
  flow.columns = std::move(columns);
  pipeline.checks = std::move(checks_);
  return std::move(stages_).finish(flow, std::move(pipeline));
}

void Lowering::addSelect(Flow& flow, const Select& query) {
  const Flow start = flow;
  if (query.isGrouped()) {
    addGroup(flow, query.where);
    flow = groupsOf(start, std::move(flow), query);
    if (query.values) addValues(flow, *query.values);
  } else {
    if (query.values) addValues(flow, *query.values);
    nest(flow, [&] { addGroup(flow, query.where); });
  }
  for (const Assignment& assignment : query.assignments) {
    const Binding value = valueOf(flow, assignment.expression);
    flow.scope[assignment.variable] = value;
  }
  for (const Expression& condition : query.having) addFilter(flow, condition);

  Scope scope;
  for (const std::string& variable : query.projection) scope[variable] = valueOf(flow, {.value = {variable}});
  // The order of a subquery does not show.
  for (std::size_t at = 0; at < query.order.size() && &query == outermost_; ++at) {
    scope[sortKeyName(at)] = valueOf(flow, query.order[at].expression);
  }
  flow.scope = std::move(scope);
  if (!query.distinct) return;
  flow.columns = start.columns;
  for (const auto& [variable, binding] : flow.scope) appendNew(flow.columns, binding.column);
}

/// It runs once for each value that the flow has for the variables which it passes on unchanged.
void Lowering::addSubquery(Flow& flow, const Select& query) {
  const auto isKey = [&](const std::string& variable) {
    return std::ranges::any_of(query.groupKeys, [&](const Assignment& key) {
      return key.variable == variable && key.expression.value.variable == variable;
    });
  };
  Scope hints;
  std::vector<std::string> columns = Stages::start().columns;
  for (const std::string& variable : query.projection) {
    const Binding* known = flow.find(variable);
    const bool isAssigned = std::ranges::count(query.assignments, variable, &Assignment::variable) != 0;
    if (known == nullptr || !known->certain || isAssigned || (query.isGrouped() && !isKey(variable))) continue;
    hints[variable] = *known;
    columns.push_back(known->column);
  }
  stages_.store(flow);
  Flow inner = hints.empty() ? Stages::start() : stages_.project(flow, columns);
  inner.hints = std::move(hints);
  addSelect(inner, query);
  for (const auto& [variable, binding] : inner.scope) appendNew(inner.columns, binding.column);
  stages_.store(inner);
  stages_.join(flow, inner);
  stages_.store(flow);
}

/// One solution for each group, with the keys and the aggregates in scope.
Flow Lowering::groupsOf(const Flow& start, Flow solutions, const Select& query) {
  std::vector<std::string> keys = start.columns;
  Scope scope;
  for (const Assignment& key : query.groupKeys) {
    const Binding value = valueOf(solutions, key.expression);
    appendNew(keys, value.column);
    if (!key.variable.empty()) solutions.scope[key.variable] = scope[key.variable] = value;
  }
  std::vector<Binding> arguments;
  arguments.reserve(query.aggregations.size());
  for (const Aggregation& one : query.aggregations) {
    arguments.push_back(one.argument ? valueOf(solutions, *one.argument) : Binding());
  }
  stages_.store(solutions);

  // Without keys there is one group, even if it has no solution.
  Flow groups = stages_.project(query.groupKeys.empty() ? start : solutions, keys);
  const Flow bare = groups;
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const Aggregation& aggregation = query.aggregations[at];
    Flow values = solutions;
    if (aggregation.distinct) {
      std::vector<std::string> columns = keys;
      if (aggregation.argument) columns.push_back(arguments[at].column);
      for (const auto& [variable, binding] : solutions.scope) {
        if (!aggregation.argument && !rete::isHidden(variable)) columns.push_back(binding.column);
      }
      values = stages_.project(solutions, columns);
    }
    scope[aggregation.variable] = addAggregate(groups, bare, std::move(values), aggregation, arguments[at]);
  }
  groups.scope = std::move(scope);
  return groups;
}

Binding Lowering::addAggregate(Flow& groups, const Flow& keys, Flow values, const Aggregation& aggregation,
                               const Binding& argument) {
  using Kind = Aggregation::Kind;
  if (aggregation.kind == Kind::Min || aggregation.kind == Kind::Max) {
    return addExtreme(groups, keys, std::move(values), aggregation.kind == Kind::Min, argument);
  }
  if (aggregation.kind == Kind::Sum || aggregation.kind == Kind::Average) {
    const std::string_view functor = aggregation.kind == Kind::Sum ? rete::sparql::kSum : rete::sparql::kAverage;
    return addSum(groups, keys, std::move(values), functor, argument);
  }
  if (!argument.certain) Stages::test(values, rete::sparql::kIsBound, {column(argument.column)});
  if (aggregation.argument) appendNew(values.columns, argument.column);
  stages_.store(values);
  const std::string result = stages_.freshColumn();
  if (aggregation.kind == Kind::Count) {
    stages_.aggregate(groups, rete::Aggregate::Count, {column(result)}, values);
    return {result};
  }
  stages_.aggregate(groups, rete::Aggregate::List, {column(result), column(argument.column)}, values);
  const std::string separator = stages_.parameter(aggregation.separator);
  return {stages_.compute(groups, rete::sparql::kJoinTexts, {column(result), column(separator)}), false};
}

Binding Lowering::addExtreme(Flow& groups, const Flow& keys, Flow values, bool least, const Binding& argument) {
  const std::string stage = stages_.freshStage();
  const auto concludeRanked = [&](Flow flow, const rete::Expr& value) {
    std::vector<rete::Expr> head = rete::variableExprs(keys.columns);
    head.push_back(
        column(stages_.compute(flow, least ? rete::sparql::kRankForMin : rete::sparql::kRankForMax, {value})));
    stages_.conclude(flow, stage, std::move(head));
  };
  concludeRanked(std::move(values), column(argument.column));
  // An unbound value loses to all others, and is the result for an empty group.
  concludeRanked(keys, stages_.unbound());

  std::vector<std::string> columns = keys.columns;
  const rete::Expr ranked = column(columns.emplace_back(stages_.freshColumn()));
  const std::string result = stages_.freshColumn();
  stages_.aggregate(groups, least ? rete::Aggregate::Min : rete::Aggregate::Max,
                    {stages_.tuple({column(stages_.freshColumn()), column(result)}), ranked},
                    Stages::read(stage, std::move(columns)));
  return {result, false};
}

Binding Lowering::addSum(Flow& groups, const Flow& keys, Flow values, std::string_view functor,
                         const Binding& argument) {
  const rete::Expr part = column(stages_.freshColumn());
  const rete::Expr amount = column(stages_.freshColumn());
  const std::string summands = stages_.compute(values, rete::sparql::kSummands, {column(argument.column)});
  values.columns.pop_back();
  Stages::each(values, summands, stages_.tuple({part, amount}));
  stages_.store(values);

  std::vector<std::string> columns = keys.columns;
  columns.push_back(part.variable);
  Flow parts = stages_.project(values, columns);
  const rete::Expr sum = column(stages_.freshColumn());
  stages_.aggregate(parts, rete::Aggregate::Sum, {sum, amount}, values);
  stages_.store(parts);
  const rete::Expr sums = column(stages_.freshColumn());
  stages_.aggregate(groups, rete::Aggregate::List, {sums, stages_.tuple({part, sum})}, parts);
  return {stages_.compute(groups, functor, {sums}), false};
}

}  // namespace retex::parser::sparql
