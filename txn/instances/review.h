#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <span>
#include <vector>

#include "txn/instances/conditions.h"

namespace retex::txn {

/// Answers what only the facts *without* some instances can tell: whether a condition is true once excused changes
/// are set aside, whether it holds itself up, and who builds on whom.
///
/// It lifts an instance's effects, and those of all that may rest on them. Then it reseats each instance whose
/// conditions pass again, step by step and with the bindings that it has. What can be reseated without an instance
/// does not build on it. Nothing outside is called, and the facts end as they began.
class Review {
 public:
  explicit Review(Instances& instances) : instances_(instances), world_(instances.world) {}

  enum class Look : std::uint8_t { True, False, Unclear };
  /// What the visible facts alone say of a holding instance's conditions.
  Look look(InstanceId id);

  /// Gives the instances that cannot hold: `focus`, if a change that is not excused has ended one of its conditions,
  /// any of `unfooted` that is now held up only by a circle, and those that build on them.
  std::vector<InstanceId> judge(InstanceId focus, std::span<const InstanceId> unfooted);

  /// Makes restored instances, oldest first, watch their conditions. Gives those that cannot hold.
  std::vector<InstanceId> adopt(std::span<const InstanceId> holders);

  /// The holding instances that `id` builds on directly, or through plain rules.
  std::vector<InstanceId> foundations(InstanceId id);

 private:
  struct Lifted {
    InstanceId id;
    bool buildsOnFocus;
  };

  static std::vector<InstanceId> idsOf(const std::vector<Lifted>& entries);
  void begin();
  void lift(InstanceId id, bool buildsOnFocus, bool throughCones);
  void liftEffects(std::size_t entry, bool throughCones);
  void enlist(InstanceId id, bool buildsOnFocus);
  bool reseat(InstanceId id);
  void reseatAllThatPass(std::vector<Lifted>& waiting, bool focusIsBack);
  void setLifted(std::span<const EffectId> effects, bool lifted);
  void restore();
  bool findEvidentFoundations(InstanceId id, std::vector<InstanceId>& found) const;
  std::vector<InstanceId> candidateFoundations(InstanceId id, std::vector<InstanceId>& certain);
  /// Reseats the instance's transitions, calling `visit` at each condition until it returns false. If it stops, it
  /// lifts them again.
  template <class Visit>
  bool replay(InstanceId id, std::size_t firstStep, const Visit& visit);

  Instances& instances_;
  World& world_;
  Conditions conditions_{instances_};
  std::vector<Lifted> lifted_;
  boost::unordered_flat_map<InstanceId, std::size_t> entryOf_;  ///< Into `lifted_`.
  boost::unordered_flat_set<WatchKey> conesLifted_;
  std::vector<Interest> interests_;
};

}  // namespace retex::txn
