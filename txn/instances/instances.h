#pragma once

#include <boost/container/small_vector.hpp>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "txn/instances/ledger.h"
#include "txn/instances/linear_rules.h"
#include "txn/instances/script.h"
#include "txn/instances/watches.h"
#include "txn/instances/witness.h"
#include "txn/outside/outside.h"

namespace retex::txn {

/// One binding of a transaction's key. It holds or it waits. One that is paused at an `async` call holds as far as
/// that.
struct Instance {
  static constexpr std::uint64_t kUnmatched = std::numeric_limits<std::uint64_t>::max();

  FactRef key;
  std::uint64_t serial = 0;        ///< Never used twice, unlike its id.
  std::uint64_t age = kUnmatched;  ///< The commit in which the steps before its first transition began to pass.
  /// Holders in this order could have run one after another, each on what the earlier ones left.
  std::uint64_t sequence = 0;
  RecordId watches = 0;
  Term obstacle;                            ///< Why its next call cannot be made now.
  InstanceId awaits = 0;                    ///< It is to be settled once this one is no longer paused.
  std::uint32_t resumeAt = 0;               ///< While it is paused: the step after its call.
  std::uint64_t rolledBackIn = kUnmatched;  ///< A commit.
  bool holding = false;
  bool attempted = false;  ///< Its next run is a retry.
  bool scheduled = false;
  bool settled = false;  ///< It waits only for the mark of its settled forerunner to go.
  bool matching = true;  ///< Its last run got to the first transition.

  Values bindings;                                      ///< While it holds.
  boost::container::small_vector<EffectId, 2> effects;  ///< Of its transitions in order, then of its head.
  std::vector<CallRecord> calls;                        ///< Those that stand.
  std::vector<CallRecord> answers;                      ///< The last one to each call that it has made.

  [[nodiscard]] bool paused() const { return resumeAt != 0; }
  [[nodiscard]] const CallRecord* answerTo(Term call) const;
  void remember(const CallRecord& answer);
};

/// The instances of all transactions, with what they share: the state that a refused commit restores.
class Instances final : public rete::Trail::Part {
 public:
  Instances(World& sharedWorld, rete::Trail& trail);

  World& world;
  Ledger ledger{world};
  LinearRules linear{world, ledger};
  Watches watches{world.store};
  Outside outside{world.terms};
  std::vector<Witness*> witnesses;

  const Instance& operator[](InstanceId id) const { return pool_[id]; }
  Instance& edit(InstanceId id) { return pool_.edit(id); }
  [[nodiscard]] bool holds(InstanceId id) const { return pool_.contains(id) && pool_[id].holding; }
  [[nodiscard]] bool exists(InstanceId id) const { return pool_.contains(id); }
  [[nodiscard]] InstanceId find(FactRef key) const { return byKey_[key]; }
  void prefetch(InstanceId id) const { pool_.prefetch(id); }
  /// Asks at once for the scattered records that a rollback reads.
  void prefetchRecords(InstanceId id) const;
  [[nodiscard]] std::vector<InstanceId> all() const;
  [[nodiscard]] std::size_t size() const { return pool_.size(); }
  /// With a new serial, unless one is given.
  InstanceId create(FactRef key, std::uint64_t serial = 0);
  void destroy(InstanceId id);

  [[nodiscard]] const Scripts& scripts() const { return *scripts_; }
  [[nodiscard]] const Script& scriptOf(InstanceId id) const { return *scripts_->ofKeys(pool_[id].key.table); }
  /// The steps that a holding instance has passed.
  [[nodiscard]] std::span<const Action> stepsInForce(InstanceId id) const {
    const std::span<const Action> steps = scriptOf(id).steps;
    return pool_[id].paused() ? steps.first(pool_[id].resumeAt) : steps;
  }
  /// At most once in a commit. The instances of rules that are gone must be destroyed first.
  void setScripts(std::unique_ptr<Scripts> scripts);
  /// The declarations under which the scripts were compiled.
  [[nodiscard]] const rete::Schema& schema() const { return scripts_->schema(); }

  /// Replaces what the instance watches. It also hears of its calls, its obstacle and the instance that it awaits.
  void watch(InstanceId id, std::vector<Interest>& interests);
  /// Adds to what it watches, and brings those three up to date.
  void watchAlso(InstanceId id, std::span<const Interest> more = {});
  std::uint64_t nextSequence() { return ++sequence_; }
  [[nodiscard]] std::uint64_t lastSequence() const { return sequence_; }
  void skipSequencesUpTo(std::uint64_t sequence) { sequence_ = std::max(sequence_, sequence); }
  /// The instances that the open commit may have changed, and the serials of those that it has destroyed.
  void findChanges(std::vector<InstanceId>& changed, std::vector<std::uint64_t>& destroyed) const;
  /// Roughly, with its effects and watches.
  [[nodiscard]] std::size_t bytesOf(InstanceId id) const;
  void markTerms(const rete::Terms::Marker& mark) const;

  void keep() override;
  void undo() override;

 private:
  void reportPushesIfWatched() { ledger.reportPushes(scripts_->anyExposed() || scripts_->anyFed()); }

  Pool<Instance> pool_;
  RecordMap<RecordsByFact> byKey_;
  std::unique_ptr<Scripts> scripts_ = std::make_unique<Scripts>();
  std::unique_ptr<Scripts> previousScripts_;
  std::uint64_t sequence_ = 0;
  std::uint64_t serial_ = 0;
};

}  // namespace retex::txn
