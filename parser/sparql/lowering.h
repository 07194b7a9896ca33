#pragma once

#include <span>
#include <utility>
#include <vector>

#include "parser/sparql/stages.h"

namespace retex::parser::sparql {

/// Lowers a query to a `rete::Pipeline`. Each method extends a flow with one construct of SPARQL's algebra.
///
/// The algebra evaluates each group by itself and then joins. Here a group continues the flow that reaches it, with an
/// empty scope. The outer values are only `Flow::hints`, and are merged in afterwards. That gives the same solutions,
/// and does only the work that the outer values call for.
class Lowering {
 public:
  Lowering(rete::Terms& terms, const rete::Place& place, bool predicatesVary) : stages_(terms, place, predicatesVary) {}

  /// Throws `Error` if the query is too large.
  rete::Query lower(const Select& query) &&;

 private:
  using Filters = std::vector<const Expression*>;
  /// An expression as a term, with the columns that it reads.
  struct Formula {
    std::vector<rete::Expr> inputs;
    bool seesSpelling = false;
  };

  // lower_groups.cc
  void addGroup(Flow& flow, const Group& group);
  /// Gives the filters that still have to be applied.
  Filters addElements(Flow& flow, const Group& group);
  void addInOrder(Flow& flow, std::span<const Element> elements, Filters& filters);
  void addElement(Flow& flow, const Element& element);
  void addReadyFilters(Flow& flow, Filters& filters);
  /// Runs `add` in a scope of its own, and merges the outer one in.
  template <typename Add>
  void nest(Flow& flow, const Add& add);
  void addValues(Flow& flow, const DataBlock& block);
  void addOptional(Flow& flow, const Group& group);
  void addMinus(Flow& flow, const Group& group);
  /// The distinct values that the flow has for these variables, with those in scope.
  Flow keysOf(Flow& flow, const Names& variables);

  // lower_expressions.cc
  void addFilter(Flow& flow, const Expression& condition);
  void addHint(Flow& flow, const Expression& condition);
  Binding valueOf(Flow& flow, const Expression& expression);
  std::vector<rete::Expr> argumentsFor(Flow& flow, const Expression& expression, bool& seesSpelling);
  Term termOf(Flow& flow, const Expression& expression, Formula& formula);
  Term operation(Operator op, std::vector<Term> operands);
  void noteRegex(const Expression& call);
  /// A stored flow, with a row for each of the flow's values for which the pattern has a solution.
  Flow witnessesOf(Flow& flow, const Group& pattern);

  // lower_select.cc
  /// Leaves the projection and the query's sort keys in scope.
  void addSelect(Flow& flow, const Select& query);
  void addSubquery(Flow& flow, const Select& query);
  Flow groupsOf(const Flow& start, Flow solutions, const Select& query);
  // These add an aggregate of `values` to `groups`, which extends the stored flow `keys`.
  Binding addAggregate(Flow& groups, const Flow& keys, Flow values, const Aggregation& aggregation,
                       const Binding& argument);
  Binding addExtreme(Flow& groups, const Flow& keys, Flow values, bool least, const Binding& argument);
  Binding addSum(Flow& groups, const Flow& keys, Flow values, std::string_view functor, const Binding& argument);

  Stages stages_;
  const Select* outermost_ = nullptr;
  std::vector<rete::Pipeline::Check> checks_;
};

template <typename Add>
void Lowering::nest(Flow& flow, const Add& add) {
  const Scope outer = std::exchange(flow.scope, flow.fixed);
  const Scope hints = flow.hints;
  for (const auto& [variable, binding] : outer) flow.hints[variable] = binding;
  add();
  flow.hints = hints;
  for (const auto& [variable, binding] : outer) stages_.merge(flow, variable, binding);
}

}  // namespace retex::parser::sparql
