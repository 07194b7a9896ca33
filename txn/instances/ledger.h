#pragma once

#include <span>
#include <vector>

#include "txn/instances/pool.h"
#include "txn/instances/world.h"

namespace retex::txn {

using InstanceId = RecordId;
using EffectId = RecordId;

/// Names one push or insert for the conditions that stand on it. 0: none.
using Footing = std::uint64_t;

/// The supports that do not come from plain rules: who supplied each, and who has taken it.
///
/// A support counts while it is not taken. A *lifted* effect is out of force for a moment, to see what the facts would
/// be without it: its support does not count, or those that it took count again. A push is a flag on its row, and gets
/// a record only while it is taken.
class Ledger final : public rete::Trail::Part {
 public:
  /// A support changed hands. Lifting and reseating are not reported.
  struct Event {
    enum class Kind : std::uint8_t { Gained, Taken, Lost, BecamePush };
    Kind kind;
    FactRef fact;
    Footing footing;
    InstanceId bereft = 0;  ///< It had taken the support that is lost.
  };

  enum class Kind : std::uint8_t { Insert, Head, Push, Delete };
  /// What its instance's bindings do not tell of an effect.
  struct Standing {
    std::uint64_t time = 0;
    std::uint64_t takenAt = 0;  ///< The time of the delete that has this support. 0: none has.
    bool gone = false;
    bool tookPush = false;
  };
  struct Restored {
    Kind kind;
    InstanceId owner;
    FactRef fact;
    Standing standing;
  };

  explicit Ledger(World& world) : world_(world) {}

  /// False, and no change, if an instance has taken the fact.
  bool push(FactRef fact);
  /// False if the fact was not pushed.
  bool withdraw(FactRef fact);
  /// Like a push, for the head of a rule with `remove`.
  void conclude(FactRef fact);
  void removeForGood(FactRef fact);

  EffectId insert(InstanceId owner, FactRef fact) { return addSupport(Kind::Insert, owner, fact); }
  /// `del` leaves a head, as it leaves what plain rules derive.
  EffectId addHead(InstanceId owner, FactRef fact) { return addSupport(Kind::Head, owner, fact); }
  EffectId take(InstanceId owner, FactRef fact);
  /// Restores the state from before the newest effect.
  void cancel(EffectId effect) { remove(effect, false); }
  /// A support that this frees goes to the oldest other instance that deleted the fact.
  void rollBack(EffectId effect) { remove(effect, true); }
  /// Makes the effect permanent, and forgets it.
  void settle(EffectId effect);

  void setLifted(EffectId effect, bool lifted);
  /// Whether a `del` took a support whose supplier is lifted.
  [[nodiscard]] bool tookFromLifted(EffectId effect) const;

  void prefetch(EffectId effect) const { effects_.prefetch(effect); }
  /// The same for what the effect's fact has.
  void prefetchFact(EffectId effect) const;
  [[nodiscard]] FactRef factOf(EffectId effect) const { return effects_[effect].fact; }
  [[nodiscard]] InstanceId takerOf(EffectId support) const;
  [[nodiscard]] InstanceId takerOfPush(FactRef fact) const {
    return takenPushes_[fact] == 0 ? 0 : takerOf(takenPushes_[fact]);
  }
  /// A settled instance has taken it.
  [[nodiscard]] bool isGone(EffectId support) const { return effects_[support].gone; }
  [[nodiscard]] static Footing footingOf(EffectId support) { return support; }
  [[nodiscard]] static Footing footingOfPush(FactRef fact) { return fact.bits() | Footing{1} << 63; }
  /// One of the fact's supports that counts now.
  [[nodiscard]] Footing anyFooting(FactRef fact) const;
  /// The instance without which a visible fact has no support at all.
  [[nodiscard]] InstanceId soleSupplier(FactRef fact) const;
  /// The instance that supplied all that a `del` took.
  [[nodiscard]] InstanceId soleSupplierOfTaken(EffectId effect) const;
  /// Those whose supports of the fact are not taken.
  [[nodiscard]] std::vector<InstanceId> suppliers(FactRef fact, bool headsOnly) const;
  struct Support {
    EffectId effect;
    InstanceId supplier;  ///< 0: a push.
    InstanceId taker;
  };
  /// A push first, then the oldest.
  [[nodiscard]] std::vector<Support> supportsOf(FactRef fact) const;
  /// An instance that has taken a support of the fact.
  [[nodiscard]] InstanceId anyTaker(FactRef fact) const;

  [[nodiscard]] Standing standingOf(EffectId effect) const;
  /// Appends the instances, some perhaps 0 or gone, of which the open commit may have changed a `Standing`.
  void appendChangedOwners(std::vector<InstanceId>& owners) const;
  /// Fills a ledger that has only pushes, and gives the effects in the same order.
  std::vector<EffectId> restore(std::span<const Restored> effects);

  /// Pushes of new facts are reported only when asked for, since a load has millions.
  void reportPushes(bool report) { reportsPushes_ = report; }
  /// The caller clears them.
  [[nodiscard]] std::vector<Event>& events() { return events_; }
  /// Changes whenever the set of pushed facts does.
  [[nodiscard]] std::uint64_t pushedHash() const { return pushedHash_; }

  void keep() override;
  void undo() override;

 private:
  struct Effect {
    FactRef fact;
    std::uint64_t time = 0;
    InstanceId owner = 0;
    EffectId taker = 0;
    EffectId previous = 0;
    EffectId next = 0;
    Kind kind = Kind::Insert;
    bool lifted = false;
    bool gone = false;  ///< A settled instance took it.
  };

  [[nodiscard]] bool counts(const Effect& support) const {
    return !support.gone && !support.lifted && (support.taker == 0 || effects_[support.taker].lifted);
  }
  [[nodiscard]] Footing footing(EffectId support) const;
  EffectId addSupport(Kind kind, InstanceId owner, FactRef fact);
  EffectId addDelete(InstanceId owner, FactRef fact);
  void takePush(EffectId effect);
  void setPushed(FactRef fact, bool pushed);
  void give(EffectId support, EffectId taker);
  void release(EffectId support, bool handOver);
  [[nodiscard]] EffectId heirOf(const Effect& support) const;
  void remove(EffectId effect, bool handOver);
  void removeSupport(EffectId support);
  void forgetDelete(EffectId effect);
  void settleSupport(EffectId support);

  World& world_;
  Pool<Effect> effects_;
  Lists<Effect, RecordsByFact> open_{effects_};      ///< By fact: inserts and heads that are not taken.
  Lists<Effect, HashedRecords> taken_{effects_};     ///< By the delete that took them.
  Lists<Effect, RecordsByFact> deleters_{effects_};  ///< By fact. Its row is pinned while it has any.
  RecordMap<RecordsByFact> takenPushes_;             ///< By fact.
  std::uint64_t time_ = 0;
  std::uint64_t pushedHash_ = 0;
  bool reportsPushes_ = false;
  std::vector<Event> events_;
};

using Happened = Ledger::Event::Kind;

}  // namespace retex::txn
