#pragma once

#include <functional>
#include <limits>
#include <map>
#include <span>
#include <vector>

#include "txn/insight/inquirer.h"
#include "txn/instances/conditions.h"

namespace retex::txn {

/// Finds matches of conditions among the visible facts, from the top down. The network keeps few tokens, so whoever
/// wants to see them joins again.
class Solver {
 public:
  /// Gives false to stop.
  using Next = std::function<bool()>;

  static constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

  /// Throws `Error` once it has done more than `mostWork` in all. A negation or an aggregate first asks `inquirer`
  /// for what it reads. A pattern does not, since the premises of a visible fact are visible.
  explicit Solver(Instances& instances, std::uint64_t mostWork = kUnlimited, Inquirer* inquirer = nullptr)
      : world_(instances.world), conditions_(instances), inquirer_(inquirer), mostWork_(mostWork) {}

  /// Sets how many rows and steps it may try from now on.
  void allow(std::uint64_t work) { work_ = work; }
  [[nodiscard]] std::uint64_t workLeft() const { return work_; }
  /// Counts towards `mostWork` only.
  void charge(std::uint64_t work);
  /// Scans of this fact's table go backwards from it, since its premises mostly rose just before it.
  void startScansAt(FactRef fact) { scanStart_ = fact; }

  /// Calls `next` for each way in which the step passes, and leaves `bindings` as they were. A transition passes.
  /// False if it was stopped, or has used up its work.
  bool extend(const Action& action, Values& bindings, const Next& next);
  bool solve(std::span<const Action* const> steps, Values& bindings, const Next& next);
  /// An order that makes use of what is bound.
  [[nodiscard]] std::vector<const Action*> plan(std::span<const Action> steps, const Values& bindings);

  [[nodiscard]] Conditions& conditions() { return conditions_; }

 private:
  static constexpr std::size_t kSmallBucket = 64;
  static constexpr std::size_t kHugeTable = 500'000;
  static constexpr std::size_t kScansBeforeIndex = 2;

  std::vector<FactRef> probe(rete::Relation relation, const Values& pattern);
  [[nodiscard]] std::size_t tableSize(const Action& action, const Values& bindings) const;
  std::size_t bucketSize(const Action& action, const Values& bindings);
  const Action* narrowest(const Action* first, std::span<const Action* const> steps, const Values& bindings);
  bool scan(const rete::Table& table, const std::function<bool(FactRef)>& visit);
  bool match(const Action& action, Values& bindings, const Next& next);
  bool unifyAndGoOn(std::span<const Operand> operands, Tuple values, Values& bindings, const Next& next);
  bool spend();

  World& world_;
  Conditions conditions_;
  Inquirer* inquirer_;
  std::vector<std::uint32_t> bound_;
  std::uint64_t work_ = 0;
  std::uint64_t mostWork_;
  std::uint64_t allWork_ = 0;
  FactRef scanStart_;
  std::map<const rete::Table*, std::size_t> probes_;                              ///< Of huge tables.
  std::map<std::pair<rete::Relation, std::uint64_t>, std::size_t> largeBuckets_;  ///< By the pattern's hash.
  std::uint64_t largeRows_ = 0;  ///< Of the large buckets that plans have met, each time.
};

}  // namespace retex::txn
