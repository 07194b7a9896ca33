#pragma once

#include <deque>
#include <map>
#include <vector>

#include "txn/insight/rule_book.h"
#include "txn/insight/solver.h"

namespace retex::txn {

/// Finds proofs of visible facts.
///
/// A goal is proved once all premises of one of its derivations are, so no proof is circular. Each goal first gets only
/// the derivation whose premises rose before it did, which nearly always suffices. The others are looked for only if
/// the proof does not close. Nothing here recurses on the depth of a proof.
class Prover {
 public:
  Prover(Instances& instances, RuleBook& book, Solver& solver, Explanation& out)
      : instances_(instances), world_(instances.world), book_(book), solver_(solver), out_(out) {}

  /// Appends the nodes that are not there yet, and gives the fact's own.
  std::size_t prove(FactRef fact);

 private:
  using GoalId = std::size_t;
  using NodeKind = Explanation::Node::Kind;
  static constexpr std::size_t kNone = ~std::size_t{0};
  static constexpr std::size_t kMostCounted = 10;

  struct Premise {
    std::size_t step;
    GoalId goal;
  };
  struct Derivation {
    GoalId goal;
    NodeKind kind;
    const Script* script = nullptr;
    std::size_t steps = 0;  ///< How many of the script's it rests on.
    Values bindings;
    std::vector<Premise> premises;
    std::size_t open = 0;  ///< Premises that are not proved.
    bool byInstance = false;
    const Action* head = nullptr;   ///< If it contributes to an item.
    std::size_t contributions = 0;  ///< Of an `Aggregate`, whose premises are the first of them.
  };
  struct Goal {
    FactRef fact;          ///< None for a contribution.
    InstanceId asker = 0;  ///< If set, the fact as this instance matched it: by a support that has been taken since.
    std::vector<std::size_t> waiting;  ///< Derivations.
    std::size_t proof = kNone;
    std::size_t provedAt = kNone;
    std::size_t node = kNone;
    bool exhausted = false;
    std::size_t first = kNone;  ///< Derivation.
  };

  GoalId goalOf(FactRef fact, InstanceId asker);
  void expand(GoalId id, bool all);
  void addSupports(GoalId id, bool all, std::size_t& found);
  void addPlainDerivations(GoalId id, bool all);
  void addContributions(GoalId id);
  void addInstance(GoalId id, const Ledger::Support& support);
  void add(Derivation derivation, InstanceId instance);
  void markProved(std::size_t derivation);
  bool widen();
  bool excuseRest();
  bool cutCycles(GoalId root);
  std::string noteOnItem(const Derivation& derivation);
  std::size_t emit(GoalId root);
  void describe(GoalId id, std::vector<GoalId>& todo);
  void describeSteps(const Derivation& derivation, std::vector<std::size_t>& children, std::vector<GoalId>& todo);
  [[nodiscard]] std::string textOf(const Goal& goal, const Derivation& derivation) const;
  std::size_t describeTemporal(const Action& condition, const Values& bindings, GoalId answer,
                               std::vector<GoalId>& todo);
  std::size_t describeStep(const Derivation& derivation, std::size_t step, std::vector<GoalId>& todo);
  std::size_t nodeOf(GoalId id, std::vector<GoalId>& todo);
  std::size_t addNode(Explanation::Node node);

  Instances& instances_;
  World& world_;
  RuleBook& book_;
  Solver& solver_;
  Explanation& out_;
  std::deque<Goal> goals_;
  std::deque<Derivation> derivations_;
  std::map<std::pair<std::uint64_t, InstanceId>, GoalId> byFact_;
  std::size_t expanded_ = 0;
  std::size_t provedCount_ = 0;
};

}  // namespace retex::txn
