// The members of `Lowering` for group patterns.

#include <algorithm>
#include <utility>

#include "parser/sparql/join_order.h"
#include "parser/sparql/lowering.h"
#include "parser/sparql/paths.h"
#include "rete/program/steps.h"

namespace retex::parser::sparql {

void Lowering::addGroup(Flow& flow, const Group& group) {
  for (const Expression* filter : addElements(flow, group)) addFilter(flow, *filter);
}

Lowering::Filters Lowering::addElements(Flow& flow, const Group& group) {
  Filters filters;
  for (const Expression& filter : group.filters) {
    addHint(flow, filter);
    filters.push_back(&filter);
  }
  addInOrder(flow, group.elements, filters);
  return filters;
}

void Lowering::addInOrder(Flow& flow, std::span<const Element> elements, Filters& filters) {
  // A last `VALUES` is joined with all before it, so it can go first and narrow that.
  if (!elements.empty() && elements.back().kind == Element::Kind::Values &&
      !std::ranges::all_of(elements, &Element::isJoined)) {
    addValues(flow, elements.back().values);
    return nest(flow, [&] { addInOrder(flow, elements.first(elements.size() - 1), filters); });
  }
  for (auto next = elements.begin(); next != elements.end();) {
    std::vector<const Element*> waiting{&*next++};
    while (waiting[0]->isJoined() && next != elements.end() && next->isJoined()) waiting.push_back(&*next++);
    while (!waiting.empty()) {
      addElement(flow, takeNarrowest(stages_.terms(), flow, waiting));
      addReadyFilters(flow, filters);
    }
  }
}

/// Nothing that follows can change what such a filter sees.
void Lowering::addReadyFilters(Flow& flow, Filters& filters) {
  const auto isCertain = [&](const std::string& variable) {
    const auto found = flow.scope.find(variable);
    return found != flow.scope.end() && found->second.certain;
  };
  std::erase_if(filters, [&](const Expression* filter) {
    Names variables;
    addMentioned(*filter, variables);
    if (!std::ranges::all_of(variables, isCertain)) return false;
    addFilter(flow, *filter);
    return true;
  });
}

void Lowering::addElement(Flow& flow, const Element& element) {
  switch (element.kind) {
    case Element::Kind::Triple:
      return addTriple(stages_, flow, element.triple);
    case Element::Kind::Values:
      return addValues(flow, element.values);
    case Element::Kind::Select:
      return addSubquery(flow, *element.select);
    case Element::Kind::Optional:
      return addOptional(flow, element.groups[0]);
    case Element::Kind::Minus:
      return addMinus(flow, element.groups[0]);
    case Element::Kind::Bind:
      return stages_.merge(flow, element.assignment.variable, valueOf(flow, element.assignment.expression));
    case Element::Kind::Union:
      break;
  }
  if (element.groups.size() == 1) return nest(flow, [&] { addGroup(flow, element.groups[0]); });
  stages_.store(flow);
  std::vector<Flow> branches;
  for (const Group& group : element.groups) {
    Flow& branch = branches.emplace_back(flow);
    nest(branch, [&] { addGroup(branch, group); });
  }
  flow = stages_.unite(flow, branches, false);
}

/// All rows are one parameter. Each has its number, since equal rows count.
void Lowering::addValues(Flow& flow, const DataBlock& block) {
  Flow table = Stages::start();
  std::vector<rete::Expr> parts{column(stages_.freshColumn())};
  for (std::size_t at = 0; at < block.variables.size(); ++at) {
    const bool certain = std::ranges::all_of(block.rows, [&](const auto& row) { return static_cast<bool>(row[at]); });
    table.scope[block.variables[at]] = {parts.emplace_back(column(stages_.freshColumn())).variable, certain};
  }
  std::vector<Term> rows;
  for (const std::vector<Term>& written : block.rows) {
    std::vector<Term> row{stages_.terms().integer(std::ssize(rows))};
    for (const Term value : written) row.push_back(value ? value : stages_.unbound().term);
    rows.push_back(stages_.tupleTerm(row));
  }
  Stages::each(table, stages_.parameter(stages_.tupleTerm(rows)), stages_.tuple(std::move(parts)));
  stages_.store(table);
  stages_.join(flow, table);
  // The planner would take the table and the next triples as equals.
  stages_.store(flow);
}

void Lowering::addOptional(Flow& flow, const Group& group) {
  stages_.store(flow);
  std::vector<Flow> cases(2, flow);
  Flow& matched = cases[0];
  // Were the optional part narrowed by what comes later, it could seem to have no match.
  matched.hints.clear();
  Filters filters;
  nest(matched, [&] { filters = addElements(matched, group); });
  for (const Expression* filter : filters) addFilter(matched, *filter);
  stages_.store(matched);
  stages_.exclude(cases[1], matched);
  flow = stages_.unite(flow, cases, true);
}

Flow Lowering::keysOf(Flow& flow, const Names& variables) {
  stages_.store(flow);
  Scope scope;
  std::vector<std::string> columns{std::string(rete::kUseNumber)};
  for (const auto& [variable, binding] : flow.scope) {
    if (!variables.contains(variable)) continue;
    scope[variable] = binding;
    columns.push_back(binding.column);
  }
  Flow keys = stages_.project(flow, columns);
  keys.scope = std::move(scope);
  return keys;
}

void Lowering::addMinus(Flow& flow, const Group& group) {
  std::vector<std::string> shared = variablesInScope(group);
  std::erase_if(shared, [&](const std::string& variable) { return !flow.scope.contains(variable); });
  if (shared.empty()) return;
  Names needed(shared.begin(), shared.end());
  for (const auto& [variable, binding] : flow.fixed) needed.insert(variable);
  const Flow keys = keysOf(flow, needed);
  Flow removed = keys;
  for (const auto& [variable, binding] : flow.fixed) removed.fixed[variable] = keys.scope.at(variable);
  nest(removed, [&] {
    addGroup(removed, group);
    std::vector<rete::Expr> pairs;
    for (const std::string& variable : shared) {
      const Binding& left = keys.scope.at(variable);
      const Binding& right = removed.scope.at(variable);
      if (left.certain && right.certain) return;
      pairs.insert(pairs.end(), {column(left.column), column(right.column)});
    }
    Stages::test(removed, rete::sparql::kOverlap, std::move(pairs));
  });
  stages_.exclude(flow, stages_.project(removed, keys.columns));
}

}  // namespace retex::parser::sparql
