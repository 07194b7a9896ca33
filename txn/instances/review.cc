#include "txn/instances/review.h"

#include <algorithm>

namespace retex::txn {
namespace {

using Kind = rete::Step::Kind;
using Channel = Watches::Channel;
using Use = Interest::Use;

std::span<const EffectId> effectsOf(const Instance& instance) {
  return {instance.effects.data(), instance.effects.size()};
}

void sortUnique(std::vector<InstanceId>& ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

}  // namespace

Review::Look Review::look(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  if (script.covered != 0 && !world_.store.visible(instances_[id].key)) return Look::False;
  Values bindings = instances_[id].bindings;
  Look look = Look::True;
  for (const Action& action : instances_.stepsInForce(id).subspan(script.covered)) {
    if (!action.isCondition()) continue;
    const bool holds = conditions_.holds(action, bindings);
    if (!holds && !action.exposed) return Look::False;
    // A list can have the same items in other cells, and reseating watches those.
    if (!holds || action.kind == Kind::ListItems) look = Look::Unclear;
  }
  return look;
}

void Review::setLifted(std::span<const EffectId> effects, bool lifted) {
  for (const EffectId effect : effects) instances_.ledger.setLifted(effect, lifted);
  world_.evaluator.propagate();
}

void Review::enlist(InstanceId id, bool buildsOnFocus) {
  if (id == 0 || !instances_[id].holding) return;
  const auto [entry, isNew] = entryOf_.try_emplace(id, lifted_.size());
  if (isNew) lifted_.push_back({id, false});
  lifted_[entry->second].buildsOnFocus = lifted_[entry->second].buildsOnFocus || buildsOnFocus;
}

void Review::lift(InstanceId id, bool buildsOnFocus, bool throughCones) {
  std::size_t entry = lifted_.size();
  enlist(id, buildsOnFocus);
  for (; entry < lifted_.size(); ++entry) liftEffects(entry, throughCones);
}

/// Enlists all that may rest on the effects. Too many do no harm: reseating sorts them out.
void Review::liftEffects(std::size_t entry, bool throughCones) {
  const Lifted base = lifted_[entry];
  const Instance& instance = instances_[base.id];
  const Watches& watches = instances_.watches;
  const std::vector<rete::Move>& moves = world_.evaluator.moves();
  const std::size_t firstMove = moves.size();
  world_.budget.step(&instances_.scriptOf(base.id).origin());
  setLifted(effectsOf(instance), true);

  for (const EffectId effect : instance.effects) {
    enlist(instances_.ledger.takerOf(effect), base.buildsOnFocus);
    watches.forEachWatcher(Watches::keyOfFooting(Ledger::footingOf(effect)),
                           [&](InstanceId watcher, const Interest&) { enlist(watcher, false); });
    if (!throughCones) continue;
    watches.forEachKey(Channel::Supports, instances_.ledger.factOf(effect), [&](WatchKey key) {
      if (!conesLifted_.insert(key).second) return;
      watches.forEachWatcher(key, [&](InstanceId watcher, const Interest&) { enlist(watcher, false); });
    });
  }
  for (const rete::Move& move : std::span(moves).subspan(firstMove)) {
    if (world_.store.visible(move.fact)) continue;
    if (const Script* script = instances_.scripts().ofKeys(move.fact.table);
        script != nullptr && script->covered != 0) {
      enlist(instances_.find(move.fact), false);
    }
    watches.forEachKey(Channel::Visibility, move.fact, [&](WatchKey key) {
      watches.forEachWatcher(key, [&](InstanceId watcher, const Interest& interest) {
        // An aggregate counted what came before it. Its value need not show that it builds on the fact.
        const bool counted = interest.use == Use::Counted && instances_[watcher].sequence > instance.sequence;
        if (counted || interest.use == Use::Matched) enlist(watcher, counted && base.buildsOnFocus);
      });
    });
  }
}

template <class Visit>
bool Review::replay(InstanceId id, std::size_t firstStep, const Visit& visit) {
  const Script& script = instances_.scriptOf(id);
  const std::span<const EffectId> effects = effectsOf(instances_[id]);
  Values bindings = instances_[id].bindings;
  std::size_t reseated = 0;
  for (const Action& action : instances_.stepsInForce(id).subspan(firstStep)) {
    world_.budget.step(&script.origin());
    const bool changes = action.kind == Kind::Insert || action.kind == Kind::Delete;
    if ((action.isCondition() && !visit(action, bindings)) ||
        (action.kind == Kind::Delete && instances_.ledger.tookFromLifted(effects[reseated]))) {
      setLifted(effects.first(reseated), true);
      return false;
    }
    if (changes) setLifted(effects.subspan(reseated++, 1), false);
  }
  setLifted(effects.subspan(reseated), false);
  return true;
}

bool Review::reseat(InstanceId id) {
  const std::size_t covered = instances_.scriptOf(id).covered;
  if (covered != 0 && !world_.store.visible(instances_[id].key)) return false;
  interests_.clear();
  const bool passes = replay(id, covered, [this](const Action& condition, Values& bindings) {
    if (!conditions_.holds(condition, bindings)) return false;
    conditions_.watchToHold(condition, bindings, interests_);
    return true;
  });
  if (!passes) return false;
  instances_.edit(id).sequence = instances_.nextSequence();
  instances_.watch(id, interests_);
  return true;
}

void Review::reseatAllThatPass(std::vector<Lifted>& waiting, bool focusIsBack) {
  while (std::erase_if(waiting, [&](Lifted one) { return (focusIsBack || !one.buildsOnFocus) && reseat(one.id); }) !=
         0) {
  }
}

void Review::restore() {
  for (const Lifted& one : lifted_) {
    for (const EffectId effect : instances_[one.id].effects) instances_.ledger.setLifted(effect, false);
  }
  world_.evaluator.propagate();
}

std::vector<InstanceId> Review::idsOf(const std::vector<Lifted>& entries) {
  std::vector<InstanceId> ids(entries.size());
  std::ranges::transform(entries, ids.begin(), &Lifted::id);
  return ids;
}

void Review::begin() {
  lifted_.clear();
  entryOf_ = {};
  conesLifted_ = {};
}

std::vector<InstanceId> Review::judge(InstanceId focus, std::span<const InstanceId> unfooted) {
  const rete::Budget::Charge charge(world_.budget, &instances_.scriptOf(focus).origin());
  begin();
  lift(focus, true, !unfooted.empty());
  for (const InstanceId id : unfooted) lift(id, false, true);

  std::vector<Lifted> waiting(lifted_.begin() + 1, lifted_.end());
  std::ranges::sort(waiting, {}, [this](Lifted one) { return instances_[one.id].sequence; });
  reseatAllThatPass(waiting, false);
  if (!reseat(focus)) waiting.push_back({focus, true});
  if (waiting.empty() || waiting.back().id != focus) reseatAllThatPass(waiting, true);
  restore();

  return idsOf(waiting);
}

std::vector<InstanceId> Review::adopt(std::span<const InstanceId> holders) {
  begin();
  std::vector<std::uint64_t> sequences;
  for (const InstanceId id : holders) {
    lifted_.push_back({id, false});
    sequences.push_back(instances_[id].sequence);
    if (!instances_.scripts().anyExposed()) continue;
    for (const EffectId effect : instances_[id].effects) instances_.ledger.setLifted(effect, true);
  }
  world_.evaluator.propagate();
  std::vector<Lifted> waiting = lifted_;
  reseatAllThatPass(waiting, true);
  restore();
  for (std::size_t at = 0; at < holders.size(); ++at) instances_.edit(holders[at]).sequence = sequences[at];
  reset(lifted_);
  return idsOf(waiting);
}

/// With the instance lifted, and leaving it so.
std::vector<InstanceId> Review::candidateFoundations(InstanceId id, std::vector<InstanceId>& certain) {
  const Ledger& ledger = instances_.ledger;
  std::vector<InstanceId> candidates;
  std::vector<FactRef> facts;
  replay(id, 0, [&](const Action& condition, Values& bindings) {
    if (condition.kind == Kind::Absent || !conditions_.holds(condition, bindings)) return true;
    conditions_.addSuppliers(condition, bindings, certain);
    const bool supplied = condition.kind == Kind::Match &&
                          ledger.anyFooting(world_.store.find(condition.relation, view(condition.in(bindings)))) != 0;
    if (supplied && condition.cone.size() == 1) return true;
    for (const Action& part : condition.cone) world_.store.match(part.relation, view(part.in(bindings)), facts);
    for (; !facts.empty(); facts.pop_back())
      std::ranges::copy(ledger.suppliers(facts.back(), false), std::back_inserter(candidates));
    return true;
  });
  setLifted(effectsOf(instances_[id]), true);
  for (const EffectId effect : instances_[id].effects) certain.push_back(ledger.soleSupplierOfTaken(effect));
  sortUnique(candidates);
  return candidates;
}

/// Lifting an instance lifts all that builds on it, which along a chain is every later link.
bool Review::findEvidentFoundations(InstanceId id, std::vector<InstanceId>& found) const {
  const Ledger& ledger = instances_.ledger;
  const Instance& instance = instances_[id];
  for (const Action& action : instances_.scriptOf(id).steps) {
    if (!action.isCondition() || action.kind == Kind::Absent || action.cone.empty()) continue;
    if (action.kind != Kind::Match || action.cone.size() > 1) return false;
    const FactRef fact = world_.store.find(action.relation, view(action.in(instance.bindings)));
    const auto concerns = [&](EffectId effect) { return ledger.factOf(effect) == fact; };
    const auto own = std::ranges::find_if(instance.effects, concerns);
    if (own != instance.effects.end()) {
      if (ledger.soleSupplierOfTaken(*own) == 0 && ledger.takerOfPush(fact) != id) return false;
    } else if (world_.store.visible(fact) && ledger.anyTaker(fact) == 0) {
      found.push_back(ledger.soleSupplier(fact));
    } else {
      return false;
    }
  }
  for (const EffectId effect : instance.effects) found.push_back(ledger.soleSupplierOfTaken(effect));
  std::erase_if(found, [&](InstanceId other) { return other == 0 || other == id; });
  return true;
}

std::vector<InstanceId> Review::foundations(InstanceId id) {
  std::vector<InstanceId> found;
  if (!instances_.scriptOf(id).mayBuild || findEvidentFoundations(id, found)) return found;
  found.clear();
  begin();
  lift(id, true, false);
  const std::vector<InstanceId> candidates = candidateFoundations(id, found);
  sortUnique(found);
  const std::vector<InstanceId> certain = found;
  // What the instance sees: for each condition, how many facts it matches or counts.
  const auto sight = [&] {
    std::vector<std::size_t> seen;
    replay(id, 0, [&](const Action& condition, Values& bindings) {
      if (condition.kind != Kind::Absent) seen.push_back(conditions_.holds(condition, bindings) ? 1 : 0);
      if (condition.kind == Kind::Aggregate) seen.push_back(conditions_.lastReading().facts.size());
      return true;
    });
    setLifted(effectsOf(instances_[id]), true);
    return seen;
  };
  const std::vector<std::size_t> withAll = sight();
  for (const InstanceId candidate : candidates) {
    if (entryOf_.contains(candidate) || std::ranges::binary_search(certain, candidate)) continue;
    setLifted(effectsOf(instances_[candidate]), true);
    if (sight() != withAll) found.push_back(candidate);
    setLifted(effectsOf(instances_[candidate]), false);
  }
  restore();
  std::erase_if(found, [&](InstanceId other) { return other == 0 || other == id; });
  return found;
}

}  // namespace retex::txn
