#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "txn/instances/audit.h"
#include "txn/instances/notice.h"
#include "txn/instances/oscillation.h"
#include "txn/instances/run_queue.h"
#include "txn/instances/search.h"
#include "txn/instances/undo_order.h"

namespace retex::txn {

/// Brings the instances to rest after a change: rolls back those whose conditions ended, and runs those that may pass.
///
/// While rolled-back calls still stand, it *repairs*: instances run without calling, and one that passes with exactly
/// an orphan's calls takes them over. One that needs other calls holds on trust, so that younger ones see its effects.
/// Then the calls that nobody claimed are undone, and those taken on trust are made.
class Scheduler final : public rete::Trail::Part {
 public:
  Scheduler(World& world, rete::Trail& trail);

  [[nodiscard]] Instances& instances() { return instances_; }
  [[nodiscard]] const Instances& instances() const { return instances_; }

  /// Replaces the transactions, at most once in a commit and right after the evaluator's rules.
  void install(std::shared_ptr<const rete::Compiled> compiled);
  /// Whether any instance has an answer to the call.
  [[nodiscard]] bool knows(Term call) const { return instances_.watches.isWatched(Watches::keyOfCall(call)); }
  /// Whether an instance has this application of the call.
  [[nodiscard]] bool stands(Term call, std::uint64_t application) const;
  /// Oldest first.
  [[nodiscard]] std::vector<InstanceId> blockedBy(std::span<const Term> obstacles) const;
  void hear(const Notice& notice);
  /// A standing call was undone and made again.
  void renumber(const CallRecord& before, const CallRecord& after);
  /// Afterwards every holding instance's conditions are true, and no waiting one could pass.
  void runToRest(std::uint64_t commit);
  /// At rest: settles the instances with this head, and says whether there were any. Run to rest afterwards.
  bool settleHead(FactRef head);

  /// Runs a waiting instance with no call and no effect, for one witness. Says whether it would pass.
  bool tryOut(InstanceId id, Witness& witness);

  /// Takes over the instances that were put into an empty engine, with their effects. Run to rest afterwards.
  void adoptRestored();
  /// Calls that stand for an instance of a rule which is not loaded as it was.
  void adoptOrphan(Term family, std::vector<CallRecord> calls) { orphans_.add(family, std::move(calls)); }

  [[nodiscard]] bool uses(const rete::Table& table) const {
    return settled_.uses(table) || instances_.linear.uses(table) || instances_.scripts().uses(table);
  }
  [[nodiscard]] std::uint64_t rollbackCount() const { return rollbackCount_; }

  void keep() override { clear(); }
  void undo() override { clear(); }

 private:
  void hearOfCall(InstanceId id, const Notice& notice);
  bool advance();
  bool resumeAnswered();
  void endPause(InstanceId id);
  void retreat(InstanceId id);
  void noteKeys();
  Term familyKey(FactRef key);
  bool rollBackDoomed();
  void rollBack(InstanceId id);
  void tell(Witness::Fate fate, InstanceId id) const {
    for (Witness* witness : instances_.witnesses) witness->onInstance(fate, id);
  }
  void abandonCalls(InstanceId id);
  void attempt(InstanceId id);
  void attemptWhileRepairing(InstanceId id);
  void hold(InstanceId id);
  void wait(InstanceId id);
  void removeAndConclude(InstanceId id);
  void makeTrustedCalls();
  bool settleFinished();
  void settle(InstanceId id);
  void dropIdle();
  void clear();
  [[nodiscard]] bool repairing() const { return !orphans_.empty() || !trusted_.empty(); }

  World& world_;
  Instances instances_;
  SettledMarks settled_{instances_};
  Orphans orphans_;
  UndoOrder undoOrder_{instances_};
  Search search_{instances_, settled_, orphans_};
  Audit audit_{instances_, settled_};
  RunQueue queue_{instances_};
  OscillationGuard oscillation_;
  std::uint64_t commit_ = 0;
  std::uint64_t rollbackCount_ = 0;

  // Empty between commits:
  std::vector<InstanceId> doomed_;
  std::vector<InstanceId> postponed_;                      ///< Until the repair is over.
  std::vector<InstanceId> finished_;                       ///< They hold, and end in `settle()`.
  std::vector<InstanceId> answered_;                       ///< Paused, and may go on. The oldest is last.
  std::vector<InstanceId> turnedDown_;                     ///< Paused, and their call was refused.
  std::vector<InstanceId> idle_;                           ///< They may have no match left.
  std::map<InstanceId, std::vector<CallRecord>> trusted_;  ///< Holders, and the calls that they have yet to make.
  std::deque<InstanceId> trustOrder_;
  /// The ages of a changed rule's instances, by family and key.
  std::map<std::uint32_t, std::uint64_t> inheritedAges_;
};

}  // namespace retex::txn
