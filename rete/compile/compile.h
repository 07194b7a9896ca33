#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "rete/compile/exposure.h"
#include "rete/network/clause.h"
#include "retex/outline.h"

namespace retex::rete {

class Network;

/// A rule body whose answers are kept as the facts of a hidden relation.
struct Goal {
  std::string relation;
  Rule rule;
};

/// The head that collects a goal's answers.
struct Answers {
  std::string relation;
  std::size_t arity = 0;
  /// For a single pattern, whose answers are facts: its relation, which is empty for a triple.
  std::optional<std::string> factsOf;
};

struct Transaction {
  CheckedRule rule;
  std::vector<Exposure> exposures;  ///< By step.
};

struct LinearRule {
  const Rule* rule;
  const Program* program;
  std::shared_ptr<const Origin> origin;  ///< None for an axiom, which the outline leaves out.
  std::size_t shown = 0;
};

/// All that is loaded, ready to run. It points into the programs that it was made from.
struct Compiled {
  Schema schema;
  Prefixes prefixes;
  std::shared_ptr<const Network> network;
  Circuit circuit;
  std::vector<CheckedRule> plainRules;
  std::vector<Transaction> transactions;  ///< In the order of their files and lines.
  std::vector<std::shared_ptr<const Program>> linearPrograms;
  std::vector<LinearRule> linearRules;  ///< By priority.
  bool lowestPriorityFirst = false;
  std::vector<Answers> answers;  ///< By goal.
  Outline outline;

  void markTerms(const Terms::Marker& mark) const;
};

struct Sources {
  std::vector<std::shared_ptr<const Program>> programs;
  /// Relations that still have facts, although their file is gone. A program's own declaration wins.
  std::vector<Declaration> retained;
  std::vector<Goal> goals;
};

/// Throws `Error` with a diagnostic for each faulty rule.
Compiled compile(Terms& terms, const Functors& functors, const Sources& sources);

}  // namespace retex::rete
