#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

#include "rete/demand/asking.h"
#include "txn/instances/script.h"

namespace retex::txn {

/// Asks the network for the facts that an explanation reads, where they are computed on demand. Its questions stay in
/// the open commit, which must be undone.
///
/// The network only has rules for the ways of asking that its goals need. An explanation that has wanted another is
/// void: install `goalFor` those calls, and start again.
class Inquirer {
 public:
  /// Adds to `wanted` the calls for which the network has no rules.
  Inquirer(World& world, const rete::Compiled& compiled, std::set<rete::Call>& wanted);

  /// Makes all facts of the pattern visible. The value of an item is ignored. Throws `Error` if the rules fail on it.
  void require(rete::Relation relation, Tuple pattern);
  /// The same, but if the rules fail, as they do for lack of an argument, it asks nothing and gives false.
  bool ask(rete::Relation relation, Tuple pattern);
  /// For all that a condition reads. `after` are the steps that follow it, which may take its functors apart.
  bool ask(const Action& condition, std::span<const Action> after, const Values& bindings);
  /// False once it has wanted a call.
  [[nodiscard]] bool isComplete() const { return complete_; }

  static rete::Goal goalFor(const std::set<rete::Call>& calls);

 private:
  /// The question that it has added, if it had to add one.
  FactRef put(rete::Relation relation, Tuple pattern);

  World& world_;
  const rete::Compiled& compiled_;
  std::set<rete::Call>& wanted_;
  std::map<std::string, std::map<rete::Mode, rete::Table*>> questions_;  ///< By relation.
  bool exact_ = false;  ///< Rules test what a question gives, so a wider one cannot stand for it.
  bool complete_ = true;
};

}  // namespace retex::txn
