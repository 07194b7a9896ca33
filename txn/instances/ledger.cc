#include "txn/instances/ledger.h"

#include <numeric>

namespace retex::txn {

void Ledger::setPushed(FactRef fact, bool pushed) {
  rete::RowState& state = world_.store.edit(fact);
  if (state.pushed != pushed) pushedHash_ ^= rete::mixHash(rete::mixHash(1, fact.bits()), 1);
  state.pushed = pushed ? 1 : 0;
  state.concluded = 0;
}

bool Ledger::push(FactRef fact) {
  const rete::RowState before = world_.store.state(fact);
  if (before.pinned && anyTaker(fact) != 0) return false;
  if (before.suppressed) world_.evaluator.setSuppressed(fact, false);
  setPushed(fact, true);
  if (before.pushed) return true;
  world_.evaluator.addSupport(fact, 1);
  if (reportsPushes_) events_.push_back({Happened::Gained, fact, 0});
  return true;
}

bool Ledger::withdraw(FactRef fact) {
  if (!world_.store.state(fact).pushed) return false;
  if (world_.copies.extraOf(fact) != 0) world_.copies.setExtra(fact, 0);  // Its relation is linear no more.
  setPushed(fact, false);
  if (const EffectId taken = takenPushes_[fact]) {
    removeSupport(taken);
  } else {
    world_.evaluator.addSupport(fact, -1);
    events_.push_back({Happened::Lost, fact, footingOfPush(fact)});
  }
  return true;
}

void Ledger::conclude(FactRef fact) {
  const bool wasPushed = world_.store.state(fact).pushed;
  if (push(fact) && !wasPushed) world_.store.edit(fact).concluded = 1;
}

void Ledger::removeForGood(FactRef fact) {
  withdraw(fact);
  if (!world_.store.state(fact).supported()) return;
  world_.evaluator.setSuppressed(fact, true);
  pushedHash_ ^= rete::mixHash(rete::mixHash(2, fact.bits()), 2);
  events_.push_back({Happened::Lost, fact, 0});
  open_.forEach(fact, [&](EffectId support) { events_.push_back({Happened::Lost, fact, footing(support)}); });
}

void Ledger::prefetchFact(EffectId effect) const {
  const FactRef fact = effects_[effect].fact;
  world_.store.table(fact.table).rows().prefetch(fact.row);
  open_.prefetch(fact);
}

Footing Ledger::footing(EffectId support) const {
  return effects_[support].kind == Kind::Push ? footingOfPush(effects_[support].fact) : footingOf(support);
}

EffectId Ledger::addSupport(Kind kind, InstanceId owner, FactRef fact) {
  const EffectId support = effects_.create({.fact = fact, .time = ++time_, .owner = owner, .kind = kind});
  open_.link(fact, support);
  world_.evaluator.addSupport(fact, 1);
  events_.push_back({Happened::Gained, fact, 0});
  return support;
}

EffectId Ledger::addDelete(InstanceId owner, FactRef fact) {
  const EffectId effect = effects_.create({.fact = fact, .time = ++time_, .owner = owner, .kind = Kind::Delete});
  deleters_.link(fact, effect);
  world_.store.edit(fact).pinned = 1;
  return effect;
}

void Ledger::takePush(EffectId effect) {
  const FactRef fact = effects_[effect].fact;
  if (!world_.store.state(fact).pushed || takenPushes_[fact] != 0) return;
  const EffectId push = effects_.create({.fact = fact, .kind = Kind::Push});
  takenPushes_.set(fact, push);
  give(push, effect);
  world_.evaluator.addSupport(fact, -1);
}

EffectId Ledger::take(InstanceId owner, FactRef fact) {
  const EffectId effect = addDelete(owner, fact);
  takePush(effect);
  open_.forEach(fact, [&](EffectId support) {
    if (effects_[support].kind == Kind::Head) return;
    open_.unlink(fact, support);
    give(support, effect);
    world_.evaluator.addSupport(fact, -1);
  });
  return effect;
}

void Ledger::give(EffectId support, EffectId taker) {
  effects_.edit(support).taker = taker;
  taken_.link(taker, support);
  events_.push_back({Happened::Taken, effects_[support].fact, footing(support)});
}

/// A delete cannot inherit an insert that came after it: a balance may well return to an earlier value.
EffectId Ledger::heirOf(const Effect& support) const {
  EffectId heir = 0;
  for (EffectId id = deleters_.first(support.fact); id != 0 && effects_[id].time > support.time;
       id = effects_[id].next) {
    if (id != support.taker) heir = id;
  }
  return heir;
}

void Ledger::release(EffectId support, bool handOver) {
  const Effect before = effects_[support];
  taken_.unlink(before.taker, support);
  if (const EffectId heir = handOver ? heirOf(before) : 0) return give(support, heir);
  if (before.kind == Kind::Push) {
    takenPushes_.set(before.fact, 0);
    effects_.destroy(support);
  } else {
    effects_.edit(support).taker = 0;
    open_.link(before.fact, support);
  }
  world_.evaluator.addSupport(before.fact, 1);
  events_.push_back({Happened::Gained, before.fact, 0});
}

void Ledger::remove(EffectId effect, bool handOver) {
  if (effects_[effect].kind != Kind::Delete) return removeSupport(effect);
  taken_.forEach(effect, [&](EffectId support) { release(support, handOver); });
  forgetDelete(effect);
}

void Ledger::removeSupport(EffectId support) {
  const Effect before = effects_[support];
  if (!before.gone) events_.push_back({Happened::Lost, before.fact, footing(support), takerOf(support)});
  if (before.taker != 0) {
    taken_.unlink(before.taker, support);
  } else if (!before.gone) {
    open_.unlink(before.fact, support);
    world_.evaluator.addSupport(before.fact, -1);
  }
  if (before.kind == Kind::Push) takenPushes_.set(before.fact, 0);
  effects_.destroy(support);
}

void Ledger::forgetDelete(EffectId effect) {
  const FactRef fact = effects_[effect].fact;
  deleters_.unlink(fact, effect);
  effects_.destroy(effect);
  if (deleters_.first(fact) == 0) world_.store.edit(fact).pinned = 0;
}

void Ledger::settle(EffectId effect) {
  if (effects_[effect].kind != Kind::Delete) return settleSupport(effect);
  const FactRef fact = effects_[effect].fact;
  taken_.forEach(effect, [&](EffectId support) {
    events_.push_back({Happened::Lost, fact, footing(support)});
    taken_.unlink(effect, support);
    if (effects_[support].kind == Kind::Push) {
      setPushed(fact, false);
      takenPushes_.set(fact, 0);
      effects_.destroy(support);
    } else {
      effects_.edit(support).taker = 0;
      effects_.edit(support).gone = true;
    }
  });
  forgetDelete(effect);
}

/// A fact has one push. Of two supports that become it, one that counts wins over one that is taken.
void Ledger::settleSupport(EffectId support) {
  const Effect before = effects_[support];
  if (before.gone) return effects_.destroy(support);
  const FactRef fact = before.fact;
  const bool wasPushed = world_.store.state(fact).pushed;
  setPushed(fact, true);
  events_.push_back({Happened::BecamePush, fact, footing(support)});
  if (before.taker != 0 && !wasPushed) {
    Effect& push = effects_.edit(support);
    std::tie(push.kind, push.owner) = std::pair(Kind::Push, 0);
    takenPushes_.set(fact, support);
    return;
  }
  if (before.taker != 0) {
    taken_.unlink(before.taker, support);
  } else {
    open_.unlink(fact, support);
    if (const EffectId takenPush = takenPushes_.set(fact, 0)) {
      taken_.unlink(effects_[takenPush].taker, takenPush);
      effects_.destroy(takenPush);
    } else if (wasPushed) {
      world_.evaluator.addSupport(fact, -1);
    }
  }
  effects_.destroy(support);
}

void Ledger::setLifted(EffectId effect, bool lifted) {
  if (effects_[effect].lifted == lifted) return;
  const auto counting = [&] {
    if (effects_[effect].kind != Kind::Delete) return counts(effects_[effect]) ? 1 : 0;
    int count = 0;
    taken_.forEach(effect, [&](EffectId support) { count += counts(effects_[support]) ? 1 : 0; });
    return count;
  };
  const int before = counting();
  effects_.edit(effect).lifted = lifted;
  const int change = counting() - before;
  for (int step = 0; step < std::abs(change); ++step)
    world_.evaluator.addSupport(effects_[effect].fact, change > 0 ? 1 : -1);
}

bool Ledger::tookFromLifted(EffectId effect) const {
  bool found = false;
  taken_.forEach(effect, [&](EffectId support) { found = found || effects_[support].lifted; });
  return found;
}

InstanceId Ledger::takerOf(EffectId support) const {
  return effects_[support].taker == 0 ? 0 : effects_[effects_[support].taker].owner;
}

Footing Ledger::anyFooting(FactRef fact) const {
  const rete::RowState& state = world_.store.state(fact);
  if (state.pushed) {
    const EffectId taken = takenPushes_[fact];
    if (taken == 0 || counts(effects_[taken])) return footingOfPush(fact);
  }
  const auto firstCounting = [this](EffectId id) {
    while (id != 0 && !counts(effects_[id])) id = effects_[id].next;
    return id;
  };
  EffectId found = firstCounting(open_.first(fact));
  for (EffectId id = deleters_.first(fact); id != 0 && found == 0; id = effects_[id].next) {
    if (effects_[id].lifted) found = firstCounting(taken_.first(id));
  }
  return footingOf(found);
}

InstanceId Ledger::soleSupplier(FactRef fact) const {
  const rete::RowState& state = world_.store.state(fact);
  if (state.firm + state.loose != 1) return 0;
  const Footing only = anyFooting(fact);
  return only == 0 || only == footingOfPush(fact) ? 0 : effects_[only].owner;
}

InstanceId Ledger::soleSupplierOfTaken(EffectId effect) const {
  const EffectId first = taken_.first(effect);
  return first != 0 && effects_[first].next == 0 ? effects_[first].owner : 0;
}

std::vector<InstanceId> Ledger::suppliers(FactRef fact, bool headsOnly) const {
  std::vector<InstanceId> found;
  open_.forEach(fact, [&](EffectId support) {
    if (!headsOnly || effects_[support].kind == Kind::Head) found.push_back(effects_[support].owner);
  });
  return found;
}

std::vector<Ledger::Support> Ledger::supportsOf(FactRef fact) const {
  std::vector<Support> found;
  const auto add = [&](EffectId support) { found.push_back({support, effects_[support].owner, takerOf(support)}); };
  if (world_.store.state(fact).pushed && takenPushes_[fact] == 0) found.push_back({0, 0, 0});
  open_.forEach(fact, add);
  deleters_.forEach(fact, [&](EffectId deleter) { taken_.forEach(deleter, add); });
  std::ranges::sort(found, {},
                    [this](const Support& one) { return one.supplier == 0 ? 0 : effects_[one.effect].time; });
  return found;
}

InstanceId Ledger::anyTaker(FactRef fact) const {
  for (EffectId id = deleters_.first(fact); id != 0; id = effects_[id].next) {
    if (taken_.first(id) != 0) return effects_[id].owner;
  }
  return 0;
}

Ledger::Standing Ledger::standingOf(EffectId effect) const {
  const Effect& now = effects_[effect];
  const EffectId push = takenPushes_[now.fact];
  return {now.time, now.taker == 0 ? 0 : effects_[now.taker].time, now.gone,
          push != 0 && effects_[push].taker == effect};
}

void Ledger::appendChangedOwners(std::vector<InstanceId>& owners) const {
  const auto add = [&](const Effect& effect) {
    owners.push_back(effect.kind == Kind::Push && effect.taker != 0 ? effects_[effect.taker].owner : effect.owner);
  };
  effects_.forEachChange([&](EffectId id, const Effect* before) {
    if (before != nullptr) add(*before);
    add(effects_[id]);
  });
}

std::vector<EffectId> Ledger::restore(std::span<const Restored> effects) {
  std::vector<std::size_t> byTime(effects.size());
  std::iota(byTime.begin(), byTime.end(), 0);
  std::ranges::sort(byTime, {}, [&](std::size_t at) { return effects[at].standing.time; });
  std::vector<EffectId> ids(effects.size());
  boost::unordered_flat_map<std::uint64_t, EffectId> deletes;
  for (const std::size_t at : byTime) {
    const auto& [kind, owner, fact, standing] = effects[at];
    time_ = standing.time - 1;
    ids[at] = kind == Kind::Delete ? deletes[standing.time] = addDelete(owner, fact) : addSupport(kind, owner, fact);
    if (standing.tookPush) takePush(ids[at]);
  }
  for (const std::size_t at : byTime) {
    const Restored& support = effects[at];
    const auto taker = deletes.find(support.standing.takenAt);
    if (taker == deletes.end() && !support.standing.gone) continue;
    open_.unlink(support.fact, ids[at]);
    world_.evaluator.addSupport(support.fact, -1);
    effects_.edit(ids[at]).gone = support.standing.gone;
    if (taker != deletes.end()) give(ids[at], taker->second);
  }
  return ids;
}

void Ledger::keep() {
  effects_.keep();
  open_.keep();
  taken_.keep();
  deleters_.keep();
  takenPushes_.keep();
  reset(events_);
}

void Ledger::undo() {
  effects_.undo();
  open_.undo();
  taken_.undo();
  deleters_.undo();
  takenPushes_.undo();
  reset(events_);
}

}  // namespace retex::txn
