#pragma once

#include <vector>

#include "txn/instances/instances.h"

namespace retex::txn {

/// Gives `operands` these values, and appends the slots that it binds to `bound`. False if they do not fit.
bool unify(std::span<const Operand> operands, Tuple values, Values& bindings, std::vector<std::uint32_t>& bound);
/// Unbinds the slots of `bound` past its first `keep`.
void unbind(Values& bindings, std::vector<std::uint32_t>& bound, std::size_t keep);

/// Evaluates single steps of an instance on the visible facts, and says what to watch for each.
class Conditions {
 public:
  explicit Conditions(Instances& instances) : instances_(instances), world_(instances.world) {}

  /// Runs a `Compute` or an `Unpack`, and unifies its outputs. Throws `EvaluationError`.
  bool compute(const Action& action, Values& bindings, std::vector<std::uint32_t>& bound);

  /// What a negation, an aggregate or a list read.
  struct Reading {
    Term value;                  ///< The result. None: an aggregate has none.
    bool any = false;            ///< There was a match.
    std::vector<FactRef> facts;  ///< Those that an aggregate counted.
    std::vector<Term> cells;
  };
  /// Valid until the next call. Throws `EvaluationError`.
  const Reading& read(const Action& action, Values& bindings);
  [[nodiscard]] const Reading& lastReading() const { return reading_; }
  /// Whether a condition is true for the bindings of a holding instance. It calls `read`, unless it is a `Match`.
  bool holds(const Action& action, Values& bindings);

  /// For a condition that has just passed.
  void watchToHold(const Action& action, const Values& bindings, std::vector<Interest>& interests);
  /// For a condition whose change could let a failed search go on.
  void watchToRetry(const Action& action, const Values& bindings, std::vector<Interest>& interests);
  /// Appends the instances with which a fact of a condition that has just passed would go at once.
  void addSuppliers(const Action& action, const Values& bindings, std::vector<InstanceId>& suppliers) const;

 private:
  template <class Visit>
  void forEachMatch(std::span<const Action> body, Values& bindings, const Visit& visit);
  void watchPatterns(const Action& action, const Values& bindings, Interest how, std::vector<Interest>& interests);
  void watchCone(const Action& action, const Values& bindings, Interest how, std::vector<Interest>& interests);

  Instances& instances_;
  World& world_;
  Reading reading_;
  std::vector<FactRef> candidates_;  ///< A stack: each pattern's matches lie above those of the one before.
  std::vector<std::uint32_t> bound_;
};

}  // namespace retex::txn
