#pragma once

#include <array>
#include <span>
#include <vector>

#include "txn/instances/ledger.h"
#include "txn/instances/pool.h"

namespace retex::txn {

/// A hash of what is watched. Whoever is told looks for itself, so a collision only costs time.
using WatchKey = std::uint64_t;

/// One thing that an instance wants to hear of.
struct Interest {
  /// What the instance did with the facts.
  enum class Use : std::uint8_t { Matched, Counted, Negated, Called };

  WatchKey key = 0;
  Use use = Use::Matched;
  bool onRise = false;
  bool onFall = false;

  friend auto operator<=>(const Interest&, const Interest&) = default;
};

/// Finds the instances that a change concerns, by hash.
class Watches final : public rete::Trail::Part {
 public:
  /// A fact can become visible or invisible, and apart from that, gain or lose a support in the ledger.
  enum class Channel : std::uint8_t { Visibility, Supports };

  explicit Watches(const rete::Store& store) : store_(store) {}

  /// Where `pattern` has no term, any value fits.
  WatchKey keyOf(Channel channel, rete::Relation relation, Tuple pattern);
  static WatchKey keyOfFooting(Footing footing) { return rete::mixHash(rete::mixHash(3, footing), 3); }
  static WatchKey keyOfCall(Term call) { return rete::mixHash(rete::mixHash(4, call.value()), 4); }
  static WatchKey keyOfObstacle(Term text) { return rete::mixHash(rete::mixHash(5, text.value()), 5); }
  static WatchKey keyOfPause(InstanceId id) { return rete::mixHash(rete::mixHash(6, id), 6); }
  /// That of a triple pattern without any term, on `Supports`.
  static WatchKey keyOfAnyTriple() { return hash(Channel::Supports, rete::kTriples, 0, {}); }

  /// Visits the key of each pattern that the fact fits and that may be watched.
  template <class Visit>
  void forEachKey(Channel channel, FactRef fact, Visit visit) const {
    const rete::Relation relation = rete::relationOf(store_.table(fact.table));
    const auto& byRelation = masks_.at(static_cast<std::size_t>(channel));
    if (numberOf(relation) >= byRelation.size() || byRelation[numberOf(relation)].empty()) return;
    const Values values = store_.read(fact);
    for (const rete::ColumnMask mask : byRelation[numberOf(relation)])
      visit(hash(channel, relation, mask, view(values)));
  }
  /// Calls `visit(instance, interest)`, which must not change any watch.
  template <class Visit>
  void forEachWatcher(WatchKey key, Visit visit) const {
    lists_.forEach(key, [&](RecordId id) { visit(watches_[id].instance, watches_[id].interest); });
  }
  [[nodiscard]] std::vector<InstanceId> watchers(WatchKey key) const;
  [[nodiscard]] bool isWatched(WatchKey key) const { return lists_.first(key) != 0; }

  void prefetch(RecordId first) const { watches_.prefetch(first); }
  /// Replaces the watches that start at `first`, and gives the start of the new ones.
  RecordId replace(RecordId first, InstanceId instance, std::span<const Interest> interests);
  [[nodiscard]] std::vector<Interest> interestsFrom(RecordId first) const;
  void move(WatchKey from, WatchKey to);

  void keep() override;
  void undo() override;

 private:
  struct Watch {
    Interest interest;
    InstanceId instance = 0;
    RecordId sibling = 0;
    RecordId previous = 0;
    RecordId next = 0;
  };

  static std::size_t numberOf(rete::Relation relation) { return relation == rete::kTriples ? 0 : relation->id() + 1; }
  static WatchKey hash(Channel channel, rete::Relation relation, rete::ColumnMask mask, Tuple values);

  const rete::Store& store_;
  Pool<Watch> watches_;
  Lists<Watch, HashedRecords> lists_{watches_};
  /// By channel and relation: each set of columns that a pattern has fixed. A spare one is harmless, so none is undone.
  std::array<std::vector<std::vector<rete::ColumnMask>>, 2> masks_;
};

}  // namespace retex::txn
