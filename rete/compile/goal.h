#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// A rule body whose constants are parameters, so that all goals of one shape share their nodes.
struct Goal {
  std::string relation;  ///< Of its answers. The first column is the number of a row of `usesOf` it.
  std::string shape;     ///< Equal for the goals that can share.
  Rule rule;
  std::vector<std::string> parameters;
  bool standing = false;  ///< Its answers follow each commit. Otherwise they are brought up to date when they are read.
};

/// A goal as somebody asks it.
struct Question {
  Goal goal;  ///< Without its `relation`.
  std::vector<Term> parameters;
};

Question abstractGoal(const CompileContext& context, Rule rule, bool standing);

/// What a row of a goal's relation has after its first column.
struct Answers {
  std::string relation;
  std::size_t arity = 0;
  /// For a single pattern, whose answers are facts: its relation, which is empty for a triple.
  std::optional<std::string> factsOf;
};

/// The rule that collects the answers, with its names not yet resolved. Throws `Error`.
Rule collectingRule(const CompileContext& context, const Goal& goal, const CheckedRule& blank, Answers& answers);

}  // namespace retex::rete
