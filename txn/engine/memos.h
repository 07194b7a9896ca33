#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <list>

#include "txn/engine/rule_base.h"

namespace retex::txn {

/// The roots of all that is computed on demand: the rows that stand for the uses of goals, and for listings. While a
/// root has a support, the network keeps its answers and all that they need. A *memo* is a root that nobody holds any
/// more, and that is kept for the next asker. Taking its support frees whatever no other root needs.
///
/// No method propagates.
class Memos final : public rete::Trail::Part {
 public:
  Memos(World& world, const RuleBase& rules, std::uint64_t budget) : world_(world), rules_(rules), budget_(budget) {}

  /// Each adds a support to a root, which the caller holds.
  FactRef hold(const rete::CompiledGoal& goal, Tuple parameters);
  std::vector<FactRef> hold(const Selection& selection);
  void release(FactRef root) { world_.evaluator.addSupport(root, -1); }
  /// Makes a held root the newest memo.
  void remember(FactRef root);
  /// The first column of the root's answers.
  [[nodiscard]] Term numberOf(FactRef root) const { return world_.store.read(root)[0]; }
  [[nodiscard]] bool isUsed(const rete::Goal& goal) const;

  [[nodiscard]] std::size_t size() const { return roots_.size(); }
  /// An estimate, from the number of rows.
  [[nodiscard]] std::uint64_t bytes() const;
  [[nodiscard]] bool overBudget() const { return !roots_.empty() && bytes() > budget_; }
  void flushOldest();
  void flushAll();

  void keep() override;
  void undo() override;

 private:
  [[nodiscard]] std::uint64_t bytesOfRows() const;
  void flush(std::list<FactRef>::iterator root);
  void append(FactRef root);

  World& world_;
  const RuleBase& rules_;
  std::uint64_t budget_;
  std::list<FactRef> roots_;  ///< Oldest first.
  boost::unordered_flat_map<std::uint64_t, std::list<FactRef>::iterator> byRow_;
  std::uint64_t bytesWithout_ = 0;  ///< Of the same tables, before the first memo.
  std::int64_t lastNumber_ = 0;

  // In the open commit:
  std::vector<FactRef> added_;
  std::vector<FactRef> flushed_;
};

}  // namespace retex::txn
