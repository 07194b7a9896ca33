#pragma once

#include <map>
#include <string>
#include <vector>

#include "parser/sparql/syntax.h"
#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::parser::sparql {

/// Where the value of a query's variable is.
struct Binding {
  std::string column;   ///< A variable of the rules. It may be a parameter.
  bool certain = true;  ///< No solution leaves it unbound.
  bool isNode = false;  ///< It is the subject or the object of some triple.
};
using Scope = std::map<std::string, Binding>;

/// A bag of solutions, as the body of a rule that is still being written.
///
/// Invariant: two matches of `steps` differ in `columns`. Columns are only ever appended, and one stays when no
/// variable is in it any more. So the rows of a stage, which are a set, count each solution as often as SPARQL does.
struct Flow {
  std::vector<rete::Step> steps;  ///< The first is the pattern of a stage.
  std::vector<std::string> columns;
  Scope scope;
  /// Values that these variables will have to be compatible with. They are not in scope, since a filter or an
  /// `OPTIONAL` must not see them. But a triple that binds one of them need look for no other value.
  Scope hints;
  Scope fixed;                      ///< Inside `EXISTS`: those from outside, which every nested group has in scope.
  std::vector<std::string> vacant;  ///< Columns of the stage that the rule wants unbound.
  bool computes = false;            ///< A step makes a value, or would only run after all patterns.

  /// In scope, or else among the hints.
  [[nodiscard]] const Binding* find(const std::string& variable) const;
};

/// Writes the rules of a `rete::Pipeline`. Whatever adds one throws `Error` if there are too many.
class Stages {
 public:
  Stages(rete::Terms& terms, rete::Place place, bool predicatesVary);

  [[nodiscard]] rete::Terms& terms() const { return terms_; }
  [[nodiscard]] rete::Expr unbound() const { return rete::Expr::constant(unbound_); }
  [[nodiscard]] rete::Expr tuple(std::vector<rete::Expr> parts) const;
  [[nodiscard]] Term tupleTerm(rete::Tuple parts) const { return terms_.compound(tupleName_, parts); }

  std::string freshColumn();
  /// A variable that any rule with the use's number may mention.
  std::string parameter(Term value);
  rete::Expr predicate(Term value);
  static bool isParameter(const std::string& column);
  std::string freshStage();

  /// One solution for each use of the goal.
  static Flow start();
  /// The rows of a stage, with nothing in scope.
  static Flow read(std::string stage, std::vector<std::string> columns);
  void conclude(const Flow& flow, std::string stage, std::vector<rete::Expr> arguments);
  /// Makes the flow one pattern of a stage, whose rows are the distinct values of its `columns`.
  void store(Flow& flow);
  /// The same for a copy that has only these columns, and nothing in scope.
  Flow project(const Flow& flow, const std::vector<std::string>& columns);
  /// Stores the flow if it has many steps.
  void shorten(Flow& flow);
  /// Call it before a pattern, a negation or an aggregate is added, and before the columns which that binds.
  void prepareJoin(Flow& flow);

  /// Adds a call of a functor without outputs.
  static void test(Flow& flow, std::string_view functor, std::vector<rete::Expr> inputs);
  /// Adds a call of a functor, and gives the new column with its output.
  std::string compute(Flow& flow, std::string_view functor, std::vector<rete::Expr> inputs);
  /// Binds `item` to each part of a tuple in turn.
  static void each(Flow& flow, const std::string& tuple, rete::Expr item);
  /// Adds the condition that the stored flow `other` has no match.
  void exclude(Flow& flow, const Flow& other);
  /// Adds an aggregate over the matches of the stored flow `other`. `arguments` are as in the step.
  void aggregate(Flow& flow, rete::Aggregate kind, std::vector<rete::Expr> arguments, const Flow& other);

  /// All solutions of flows that extend `base`. Unless they are `exclusive`, a column tells them apart.
  Flow unite(const Flow& base, const std::vector<Flow>& branches, bool exclusive);
  /// Keeps the solutions in which the variable's value is compatible with `other`, and puts the two together.
  void merge(Flow& flow, const std::string& variable, const Binding& other);
  /// Joins with a stored flow, which has the same values wherever it has the same columns.
  void join(Flow& flow, const Flow& other);

  rete::Query finish(const Flow& answers, rete::Pipeline pipeline) &&;

 private:
  [[nodiscard]] rete::Rule ruleOf(const Flow& flow, rete::Step head) const;
  void passParameters();

  rete::Terms& terms_;
  rete::Place place_;
  bool predicatesVary_;
  Term unbound_;
  Term tupleName_;
  std::vector<rete::Rule> rules_;
  std::vector<Term> parameters_;
  std::size_t columnCount_ = 0;
  std::size_t stageCount_ = 0;
};

inline rete::Expr column(std::string name) { return rete::Expr::named(std::move(name)); }

}  // namespace retex::parser::sparql
