#pragma once

#include <span>
#include <vector>

#include "txn/instances/review.h"
#include "txn/instances/settled.h"

namespace retex::txn {

/// Follows the changes of a commit to the instances that they concern: which waiting ones could now pass, and which
/// holding ones must be rolled back.
class Audit {
 public:
  /// Why a holding instance is in doubt. Bits.
  enum Doubt : std::uint8_t {
    kChanged = 1,     ///< A fact that it watches has changed.
    kChallenged = 2,  ///< Another instance has taken a support that it stands on.
    kUnfooted = 4,    ///< It may have lost what it stands on, even if its conditions still look true.
    kDoomed = 8,
  };

  Audit(Instances& instances, SettledMarks& settled)
      : instances_(instances), world_(instances.world), settled_(settled) {}

  /// Takes the ledger's events and the net moves of facts.
  void follow();
  /// The same, for the changes of one run that passed. They do not count against `excused`, which it may reorder.
  void followRun(std::vector<InstanceId>& excused);
  /// Follows what was put off. Under RDFS a condition can rest on any triple, so each run would concern every instance.
  bool followPostponed();
  void doubt(InstanceId id, Doubt why);

  /// Holding instances that cannot go on holding, newest first. Ask again after rolling them back.
  void findDoomed(std::vector<InstanceId>& doomed);

  // The caller clears these.
  std::vector<InstanceId> woken;  ///< Waiting instances.
  std::vector<FactRef> movedKeys;

  [[nodiscard]] Review& review() { return review_; }
  void clear();

 private:
  void followMoves();
  void followEvent(const Ledger::Event& event);
  void tell(InstanceId id, Doubt why);
  void takeDoomed(std::vector<InstanceId>& doomed);
  void judgeUnclear();
  std::uint8_t& doubtsOf(InstanceId id);

  Instances& instances_;
  World& world_;
  SettledMarks& settled_;
  Review review_{instances_};
  bool inRun_ = false;
  std::span<const InstanceId> excused_;  ///< Sorted.
  std::vector<std::uint8_t> doubts_;     ///< By instance.
  std::vector<InstanceId> doubted_;      ///< Not looked at since their last doubt.
  std::vector<InstanceId> unclear_;
  boost::unordered_flat_set<WatchKey> toldKeys_;  ///< A load may change a million facts under one pattern.
  std::uint64_t postponedUpTo_ = 0;  ///< Instances up to this sequence have not heard of a run's triples. 0: none.
};

}  // namespace retex::txn
