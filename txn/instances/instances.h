#pragma once

#include <boost/container/small_vector.hpp>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "txn/instances/ledger.h"
#include "txn/instances/outside.h"
#include "txn/instances/script.h"
#include "txn/instances/watches.h"

namespace retex::txn {

/// One binding of a transaction's key. It holds or it waits.
struct Instance {
  static constexpr std::uint64_t kUnmatched = std::numeric_limits<std::uint64_t>::max();

  FactRef key;
  std::uint64_t age = kUnmatched;  ///< The commit in which the steps before its first transition began to pass.
  /// Holders in this order could have run one after another, each on what the earlier ones left.
  std::uint64_t sequence = 0;
  RecordId watches = 0;
  std::uint64_t rolledBackIn = kUnmatched;  ///< A commit.
  bool holding = false;
  bool attempted = false;  ///< Its next run is a retry.
  bool scheduled = false;
  bool matching = true;  ///< Its last run got to the first transition.

  Values bindings;                                      ///< While it holds.
  boost::container::small_vector<EffectId, 2> effects;  ///< Of its transitions in order, then of its head.
  std::vector<CallRecord> calls;                        ///< Those that stand.
  std::vector<CallRecord> answers;                      ///< The last one to each call that it has made.

  [[nodiscard]] const CallRecord* answerTo(Term call) const;
  void remember(const CallRecord& answer);
};

/// The instances of all transactions, with what they share: the state that a refused commit restores.
class Instances final : public rete::Trail::Part {
 public:
  Instances(World& sharedWorld, rete::Trail& trail);

  World& world;
  Ledger ledger{world};
  Watches watches{world.store};
  Outside outside{world.terms};

  const Instance& operator[](InstanceId id) const { return pool_[id]; }
  Instance& edit(InstanceId id) { return pool_.edit(id); }
  [[nodiscard]] bool holds(InstanceId id) const { return pool_.contains(id) && pool_[id].holding; }
  [[nodiscard]] bool exists(InstanceId id) const { return pool_.contains(id); }
  [[nodiscard]] InstanceId find(FactRef key) const { return byKey_[key]; }
  [[nodiscard]] std::vector<InstanceId> all() const;
  InstanceId create(FactRef key);
  void destroy(InstanceId id);

  [[nodiscard]] const Scripts& scripts() const { return *scripts_; }
  [[nodiscard]] const Script& scriptOf(InstanceId id) const { return *scripts_->ofKeys(pool_[id].key.table); }
  /// At most once in a commit. The instances of rules that are gone must be destroyed first.
  void setScripts(std::unique_ptr<Scripts> scripts);
  /// The declarations under which the scripts were compiled.
  [[nodiscard]] const rete::Schema& schema() const { return scripts_->schema(); }

  /// Replaces what the instance watches. It also hears of each call that it has an answer to.
  void watch(InstanceId id, std::vector<Interest>& interests);
  /// Adds the calls that it has made since.
  void watchCalls(InstanceId id);
  std::uint64_t nextSequence() { return ++sequence_; }
  [[nodiscard]] std::uint64_t lastSequence() const { return sequence_; }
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
};

}  // namespace retex::txn
