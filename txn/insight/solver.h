#pragma once

#include <functional>
#include <span>
#include <vector>

#include "txn/instances/conditions.h"

namespace retex::txn {

/// Finds matches of conditions among the visible facts, from the top down. The network keeps few tokens, so whoever
/// wants to see them joins again.
class Solver {
 public:
  /// Gives false to stop.
  using Next = std::function<bool()>;

  explicit Solver(Instances& instances) : world_(instances.world), conditions_(instances) {}

  /// Sets how many rows and steps it may try from now on.
  void allow(std::uint64_t work) { work_ = work; }
  [[nodiscard]] std::uint64_t workLeft() const { return work_; }

  /// Calls `next` for each way in which the step passes, and leaves `bindings` as they were. A transition passes.
  /// False if it was stopped, or has used up its work.
  bool extend(const Action& action, Values& bindings, const Next& next);
  bool solve(std::span<const Action* const> steps, Values& bindings, const Next& next);
  /// An order that makes use of what is bound.
  [[nodiscard]] std::vector<const Action*> plan(std::span<const Action> steps, const Values& bindings) const;

  [[nodiscard]] Conditions& conditions() { return conditions_; }

 private:
  bool match(const Action& action, Values& bindings, const Next& next);
  bool unifyAndGoOn(std::span<const Operand> operands, Tuple values, Values& bindings, const Next& next);
  bool spend();

  World& world_;
  Conditions conditions_;
  std::vector<std::uint32_t> bound_;
  std::uint64_t work_ = 0;
};

}  // namespace retex::txn
