#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "retex/columns.h"

namespace retex::rete {

/// A rule body whose constants are parameters, so that all goals of one shape share their nodes.
struct Goal {
  enum class Kind : std::uint8_t {
    Query,     ///< Its answers are brought up to date when they are read.
    Lookup,    ///< A query that is one pattern with no repeated variable. Its answers are read where they are.
    Standing,  ///< Its answers follow each commit.
  };

  std::string relation;  ///< Of its answers. The first column is the number of a row of `usesOf` it.
  std::string shape;     ///< Equal for the goals that can share.
  Query query;
  std::vector<std::string> parameters;
  Kind kind = Kind::Query;

  [[nodiscard]] bool standing() const { return kind == Kind::Standing; }
};

/// A goal as somebody asks it.
struct Question {
  Goal goal;  ///< Without its `relation`.
  std::vector<Term> parameters;
  std::vector<Term> pattern;  ///< Of a lookup.
};

/// A goal that cannot be a `Lookup` becomes a `Query`. Throws `Error`.
Question abstractGoal(const CompileContext& context, Query query, Goal::Kind kind);
/// Throws `Error`.
Columns columnsOf(const CompileContext& context, Query query);

/// What a row of a goal's relation has after its first column.
struct Answers {
  std::string relation;
  std::size_t arity = 0;
  /// For a single pattern, whose answers are facts: its relation, which is empty for a triple.
  std::optional<std::string> factsOf;
  bool hasTruth = false;  ///< The last column is no argument, but false for a fact of the negation of `factsOf`.
  std::optional<Presentation> presentation;  ///< Of a pipeline.
};

/// With the goal's own relations named apart from those of other goals.
std::vector<Rule> helpersOf(const Goal& goal);
/// The rule that collects the answers, with its names not yet resolved. Throws `Error`.
Rule collectingRule(const CompileContext& context, const Goal& goal, const CheckedRule& blank, Answers& answers);

}  // namespace retex::rete
