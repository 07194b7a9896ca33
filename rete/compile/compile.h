#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "rete/compile/exposure.h"
#include "rete/compile/goal.h"
#include "rete/demand/demand.h"
#include "rete/network/clause.h"
#include "rete/program/temporal.h"
#include "retex/outline.h"

namespace retex::rete {

class Network;

struct CompiledGoal {
  Answers answers;
  Reach reach;
  std::vector<Priority> priorities;  ///< At which its answers move.
  /// It has a temporal condition. Its answers depend on when it was asked, so no two uses can share them.
  bool temporal = false;
};

struct CompiledLatch : Latch {
  bool stored = true;  ///< It is a rule's. That of a watch ends with the process.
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
  std::vector<std::shared_ptr<const Program>> programs;
  Schema schema;
  Prefixes prefixes;
  std::shared_ptr<const Network> network;
  Circuit circuit;
  std::vector<CheckedRule> plainRules;    ///< As they were written. The network may run others in their place.
  std::vector<Transaction> transactions;  ///< In the order of their files and lines.
  std::vector<std::shared_ptr<const Program>> linearPrograms;
  std::vector<LinearRule> linearRules;  ///< By priority.
  bool lowestPriorityFirst = false;
  std::map<std::string, CompiledGoal, std::less<>> goals;     ///< By shape.
  std::map<std::string, OnDemand, std::less<>> onDemand;      ///< By relation. Triples have the empty name.
  std::map<std::string, CompiledLatch, std::less<>> latches;  ///< By each of their two relations.
  Outline outline;

  void markTerms(const Terms::Marker& mark) const;
};

enum class Tense : std::uint8_t {
  Present,
  Recorded,  ///< The present, of which a history is kept.
  Past,      ///< The facts come from a history.
};

struct Sources {
  std::vector<std::shared_ptr<const Program>> programs;
  /// Relations that still have facts, although their file is gone. A program's own declaration wins.
  std::vector<Declaration> retained;
  std::vector<Goal> goals;
  std::optional<MemoPolicy> memo;  ///< As `Policies::otherwise`.
  bool idleAntecedents = true;
  Tense tense = Tense::Present;
};

/// Throws `Error` with a diagnostic for each faulty rule.
Compiled compile(Terms& terms, const Functors& functors, const Sources& sources);

}  // namespace retex::rete
