#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "rete/program/steps.h"
#include "retex/explanation.h"
#include "txn/insight/written_steps.h"
#include "txn/instances/instances.h"

namespace retex::txn {

/// The loaded rules, by the facts that they can give.
class RuleBook {
 public:
  struct Giver {
    const Script* script;
    const Action* fact;  ///< A head or an `ins`.
    /// A rule that negates what it concludes has these steps in the network, in the slots of `script`.
    const std::vector<Action>* standIns = nullptr;

    [[nodiscard]] rete::RuleKind kind() const { return script->rule->kind; }
    [[nodiscard]] bool contributes() const { return fact->kind == rete::Step::Kind::Contribute; }
  };

  RuleBook(Instances& instances, const rete::Compiled& compiled);

  /// In the order of the files.
  [[nodiscard]] const std::vector<Giver>& giversOf(rete::Relation relation) { return givers_[relation]; }
  /// The `remove` heads.
  [[nodiscard]] const std::vector<Giver>& removersOf(rete::Relation relation) { return removers_[relation]; }
  /// What a fact of the pattern says of the rule's variables. Nothing if the rule cannot give one.
  [[nodiscard]] std::optional<Values> bindingsFor(const Giver& giver, Tuple pattern) const;
  /// The rule with its conditions in an order in which they can run on these bindings. Those that cannot run for lack
  /// of a value come last, from `firstTransition` on.
  [[nodiscard]] const Script& runnable(const Script& script, const Values& bindings);
  [[nodiscard]] bool isItem(rete::Relation relation) const;
  [[nodiscard]] bool isProposition(rete::Relation relation) const;
  /// Where a file states the fact. Nowhere if none does.
  [[nodiscard]] rete::Place statementOf(FactRef fact);
  /// The written patterns that a link stands for, with the values that `bindings` give to the variables of `script`.
  [[nodiscard]] std::vector<std::pair<rete::Relation, Values>> patternsBehind(const Action& link, const Script& script,
                                                                              const Values& bindings);
  [[nodiscard]] const rete::Prefixes& prefixes() const { return compiled_.prefixes; }

  [[nodiscard]] std::string show(const Action& action, const Values& bindings) const {
    return txn::show(world_.terms, action, bindings, compiled_);
  }
  [[nodiscard]] std::string show(rete::Relation relation, Tuple pattern) const {
    return txn::show(world_.terms, relation, pattern, compiled_);
  }
  [[nodiscard]] std::string show(const Script& script, std::size_t step, const Values& bindings) const {
    return txn::show(world_.terms, script, step, bindings, compiled_);
  }
  /// Names the rule, at the place of `step` if there is one, with the variables that have values.
  void attribute(Explanation::Node& node, const Script& script, const Action* step, const Values& bindings) const;

 private:
  void addPlain(const rete::CheckedRule& rule, const rete::CheckedRule* granting);
  void addGivers(const Script& script, const std::vector<Action>* standIns);

  World& world_;
  const rete::Compiled& compiled_;
  std::deque<std::vector<rete::Step>> bodies_;
  std::deque<Script> scripts_;
  std::deque<std::vector<Action>> standIns_;
  std::map<std::pair<const Script*, rete::Variables>, Script> reordered_;
  std::map<rete::Relation, std::vector<Giver>> givers_;
  std::map<rete::Relation, std::vector<Giver>> removers_;
  using Statements = boost::unordered_flat_map<rete::RowId, std::pair<const rete::StatedFacts*, std::size_t>>;
  std::map<const rete::Table*, Statements> statements_;  ///< With their offsets.
};

}  // namespace retex::txn
