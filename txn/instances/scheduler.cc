#include "txn/instances/scheduler.h"

#include <algorithm>

#include "txn/instances/settling.h"

namespace retex::txn {

using Mode = Search::Mode;
using Outcome = Search::Outcome;

Scheduler::Scheduler(World& world, rete::Trail& trail) : world_(world), instances_(world, trail) {
  trail.add(*this);
  instances_.outside.setBeneath([this](std::uint64_t call) { return undoOrder_.beneath(call); });
}

Term Scheduler::familyKey(FactRef key) {
  return world_.terms.compound(instances_.scripts().ofKeys(key.table)->family, view(world_.store.read(key)));
}

void Scheduler::install(std::shared_ptr<const rete::Compiled> compiled) {
  instances_.linear.install(compiled);
  auto scripts = std::make_unique<Scripts>(world_, std::move(compiled));
  std::vector<InstanceId> removed;
  std::vector<InstanceId> unsure;  // Other rules decide what their conditions can rest on.
  for (const InstanceId id : instances_.all()) {
    const Script& before = instances_.scriptOf(id);
    if (const Script* after = scripts->ofKeys(before.keys->id())) {
      if (before.exposed || before.fed || after->exposed || after->fed) unsure.push_back(id);
    } else {
      removed.push_back(id);
    }
  }
  std::ranges::sort(removed, std::greater(), [this](InstanceId id) { return instances_[id].sequence; });
  for (const InstanceId id : removed) {
    if (instances_[id].holding) {
      tell(Witness::Fate::LosesRule, id);
      rollBack(id);
    }
    inheritedAges_[familyKey(instances_[id].key).value()] = instances_[id].age;
    instances_.destroy(id);
  }
  instances_.setScripts(std::move(scripts));
  for (const InstanceId id : unsure) {
    if (instances_[id].holding) {
      audit_.doubt(id, Audit::kUnfooted);
    } else {
      audit_.woken.push_back(id);
    }
  }
  settled_.suspectAll();
}

void Scheduler::adoptRestored() {
  instances_.linear.dropMemories();
  std::vector<InstanceId> holders;
  for (const InstanceId id : instances_.all()) {
    (instances_[id].holding ? holders : audit_.woken).push_back(id);
    instances_.skipSequencesUpTo(instances_[id].sequence);
  }
  std::ranges::sort(holders, {}, [this](InstanceId id) { return instances_[id].sequence; });
  for (const InstanceId id : audit_.review().adopt(holders)) audit_.doubt(id, Audit::kDoomed);
  for (const InstanceId id : holders) {
    const Instance& instance = instances_[id];
    if (instance.awaits != 0) finished_.push_back(id);
    if (instance.paused() && !instance.calls.back().pending) answered_.push_back(id);
  }
  std::reverse(answered_.begin(), answered_.end());
  // The instances have seen all that has happened so far. Only a key that has no instance is news.
  instances_.ledger.events().clear();
  std::erase_if(world_.evaluator.moves(), [this](const rete::Move& move) {
    return instances_.scripts().ofKeys(move.fact.table) == nullptr || instances_.find(move.fact) != 0;
  });
}

void Scheduler::runToRest(std::uint64_t commit) {
  commit_ = commit;
  do {
    world_.evaluator.propagate();
    for (Witness* witness : instances_.witnesses) witness->onRest();
    audit_.follow();
    noteKeys();
  } while (advance());
  dropIdle();
}

/// Does the most urgent thing, if there is one.
bool Scheduler::advance() {
  if (rollBackDoomed() || instances_.linear.run() || (!repairing() && (resumeAnswered() || settleFinished())))
    return true;
  if (repairing() || postponed_.empty()) {
    if (!queue_.empty()) {
      attempt(queue_.pop());
      return true;
    }
    if (audit_.followPostponed()) return true;
  }
  if (!orphans_.empty()) {
    undoOrder_.setCaller(0);
    orphans_.undoAll(instances_.outside);
  } else if (!trusted_.empty()) {
    makeTrustedCalls();
  } else if (!postponed_.empty()) {
    audit_.woken = std::exchange(postponed_, {});
  } else {
    return settled_.release();
  }
  return true;
}

void Scheduler::noteKeys() {
  for (const FactRef key : audit_.movedKeys) {
    InstanceId id = instances_.find(key);
    if (id == 0 && world_.store.visible(key)) {
      instances_.scripts().ofKeys(key.table)->prefetch();
      id = instances_.create(key);
      const auto inherited =
          inheritedAges_.empty() ? inheritedAges_.end() : inheritedAges_.find(familyKey(key).value());
      if (inherited != inheritedAges_.end()) {
        instances_.edit(id).age = inherited->second;
        instances_.edit(id).rolledBackIn = commit_;
      }
    }
    if (id == 0) continue;
    instances_.prefetch(id);
    if (!instances_[id].holding) {
      audit_.woken.push_back(id);
    } else if (instances_.scriptOf(id).covered != 0) {
      audit_.doubt(id, Audit::kChanged);
    }
  }
  audit_.movedKeys.clear();
  for (const InstanceId id : audit_.woken) {
    if (instances_.exists(id) && !instances_[id].holding) queue_.push(id, commit_);
  }
  audit_.woken.clear();
}

bool Scheduler::rollBackDoomed() {
  audit_.findDoomed(doomed_);
  if (doomed_.empty()) return false;
  oscillation_.visit(instances_.ledger.pushedHash());
  for (const InstanceId id : doomed_) tell(Witness::Fate::RollsBack, id);
  for (const InstanceId id : doomed_) {
    oscillation_.note(instances_.scriptOf(id));
    rollBack(id);
    audit_.woken.push_back(id);
  }
  return true;
}

void Scheduler::rollBack(InstanceId id) {
  const rete::Budget::Charge charge(world_.budget, &instances_.scriptOf(id).origin());
  for (const EffectId effect : instances_[id].effects) instances_.ledger.prefetchFact(effect);
  undoOrder_.noteRollback(id);
  endPause(id);
  abandonCalls(id);
  trusted_.erase(id);
  Instance& instance = instances_.edit(id);
  oscillation_.toggle(instances_.scriptOf(id), instance.bindings);
  for (; !instance.effects.empty(); instance.effects.pop_back()) instances_.ledger.rollBack(instance.effects.back());
  instance.watches = instances_.watches.replace(instance.watches, id, {});
  instance.bindings.clear();
  instance.holding = false;
  instance.rolledBackIn = commit_;
  ++rollbackCount_;
}

/// It keeps its calls, since its next match may begin with them.
void Scheduler::retreat(InstanceId id) {
  tell(Witness::Fate::RollsBack, id);
  undoOrder_.noteRollback(id);
  std::vector<CallRecord> made = std::exchange(instances_.edit(id).calls, {});
  rollBack(id);
  instances_.edit(id).calls = std::move(made);
}

void Scheduler::endPause(InstanceId id) {
  if (!instances_[id].paused()) return;
  instances_.edit(id).resumeAt = 0;
  instances_.watches.forEachWatcher(Watches::keyOfPause(id), [this](InstanceId waiting, const Interest&) {
    if (instances_[waiting].awaits != 0) finished_.push_back(waiting);
  });
}

/// Those that passed go first, so that a refusal finds the instances which build on its own with all their calls.
bool Scheduler::resumeAnswered() {
  std::vector<InstanceId>& line = answered_.empty() ? turnedDown_ : answered_;
  if (line.empty()) return false;
  const InstanceId id = line.back();
  line.pop_back();
  const Instance& instance = instances_[id];
  if (!instances_.holds(id) || !instance.paused() || (!instance.calls.empty() && instance.calls.back().pending))
    return true;
  const std::vector<std::size_t>& steps = instances_.scriptOf(id).calls;
  const bool refused = std::ranges::lower_bound(steps, instance.resumeAt) - steps.begin() != std::ssize(instance.calls);
  const Outcome outcome = refused ? Outcome::Failed : search_.resume(id);
  if (outcome == Outcome::Passed) {
    hold(id);
  } else if (outcome == Outcome::Blocked) {
    instances_.edit(id).obstacle = search_.result().obstacle;
    instances_.watchAlso(id);
  } else {
    retreat(id);
    audit_.woken.push_back(id);
  }
  return true;
}

void Scheduler::abandonCalls(InstanceId id) {
  if (instances_[id].calls.empty()) return;
  orphans_.add(instances_.scriptOf(id).family, std::exchange(instances_.edit(id).calls, {}));
}

bool Scheduler::tryOut(InstanceId id, Witness& witness) {
  const std::vector<Witness*> others = std::exchange(instances_.witnesses, {&witness});
  const auto restore = [&](Instances* instances) { instances->witnesses = others; };
  const std::unique_ptr<Instances, decltype(restore)> guard(&instances_, restore);
  const bool passed = search_.run(id, Mode::Silent) == Outcome::Passed;
  if (passed) search_.cancel();
  return passed;
}

void Scheduler::attempt(InstanceId id) {
  const rete::Budget::Charge charge(world_.budget, &instances_.scriptOf(id).origin());
  if (instances_[id].holding) return;
  if (!world_.store.visible(instances_[id].key)) {
    abandonCalls(id);
    return idle_.push_back(id);
  }
  if (repairing()) return attemptWhileRepairing(id);
  undoOrder_.setCaller(id);
  if (search_.run(id, instances_[id].attempted ? Mode::Lazy : Mode::Eager) != Outcome::Passed) return wait(id);
  if (instances_.scriptOf(id).rule->kind == rete::RuleKind::Removing) return removeAndConclude(id);
  hold(id);
}

void Scheduler::attemptWhileRepairing(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  if (script.rule->kind == rete::RuleKind::Removing) return postponed_.push_back(id);
  const Outcome outcome = search_.run(id, Mode::Silent);
  const Search::Result& result = search_.result();
  const bool rolledBack = instances_[id].rolledBackIn == commit_;
  if (outcome == Outcome::Failed && (instances_[id].attempted || rolledBack || !result.cameToCall)) {
    abandonCalls(id);
    return wait(id);
  }
  if (outcome != Outcome::Passed) return postponed_.push_back(id);

  if (std::optional<std::vector<CallRecord>> claimed = orphans_.claim(script.family, result.calls)) {
    abandonCalls(id);
    for (const CallRecord& record : *claimed) {
      if (!record.pending) instances_.edit(id).remember(record);
    }
    instances_.edit(id).calls = std::move(*claimed);
  } else if (!postponed_.empty() && !(rolledBack && result.calls.empty())) {
    // An older instance has yet to run, and this one must not take what that one needs.
    search_.cancel();
    return postponed_.push_back(id);
  } else if (!result.calls.empty()) {
    trusted_[id] = result.calls;
    trustOrder_.push_back(id);
  }
  hold(id);
}

/// After a search that passed, which for a paused instance adds to what it has.
void Scheduler::hold(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  Search::Result& result = search_.result();
  const bool complete = result.resumeAt == 0;
  const bool resumed = instances_[id].holding;
  const bool readsOrChanges = !result.interests.empty() || !result.effects.empty();
  for (const Action& head : complete ? std::span(script.head) : std::span<const Action>()) {
    result.effects.push_back(
        instances_.ledger.addHead(id, world_.store.internLikelyNew(head.relation, view(head.in(result.bindings)))));
  }
  world_.evaluator.propagate();

  Instance& instance = instances_.edit(id);
  if (resumed) oscillation_.toggle(script, instance.bindings);
  if (complete) endPause(id);
  instance.holding = instance.attempted = instance.matching = true;
  instance.age = std::min(instance.age, commit_);
  instance.obstacle = {};
  instance.resumeAt = result.resumeAt;
  instance.bindings = result.bindings;
  instance.effects.insert(instance.effects.end(), result.effects.begin(), result.effects.end());
  oscillation_.toggle(script, instance.bindings);
  result.suppliers.push_back(id);
  audit_.followRun(result.suppliers);
  if (!resumed || readsOrChanges) instance.sequence = instances_.nextSequence();
  if (resumed) {
    instances_.watchAlso(id, result.interests);
  } else {
    instances_.watch(id, result.interests);
  }
  if (complete && (script.rule->settles || instance.awaits != 0)) finished_.push_back(id);
  tell(Witness::Fate::Holds, id);
}

void Scheduler::wait(InstanceId id) {
  Search::Result& result = search_.result();
  Instance& instance = instances_.edit(id);
  instance.attempted = instance.attempted || result.cameToCall;
  instance.matching = result.matched;
  instance.obstacle = result.obstacle;
  instance.settled = result.settled;
  instance.awaits = 0;
  if (result.matched) {
    instance.age = std::min(instance.age, commit_);
  } else {
    idle_.push_back(id);
  }
  instances_.watch(id, result.interests);
}

void Scheduler::removeAndConclude(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  oscillation_.visit(instances_.ledger.pushedHash());
  oscillation_.note(script);
  std::vector<FactRef> removed;
  std::vector<FactRef> concluded;
  for (const Action& head : script.head) {
    const FactRef fact = world_.store.intern(head.relation, view(head.in(search_.result().bindings)));
    (head.kind == rete::Step::Kind::Remove ? removed : concluded).push_back(fact);
  }
  for (const FactRef fact : concluded) instances_.ledger.conclude(fact);
  for (const FactRef fact : removed) instances_.ledger.removeForGood(fact);
  instances_.edit(id).age = Instance::kUnmatched;
  audit_.woken.push_back(id);
}

void Scheduler::makeTrustedCalls() {
  for (; !trustOrder_.empty(); trustOrder_.pop_front()) {
    const InstanceId id = trustOrder_.front();
    auto trust = trusted_.extract(id);
    if (trust.empty()) continue;
    const Search::Made hoped = instances_[id].paused() ? Search::Made::LastPending : Search::Made::AsSupposed;
    undoOrder_.setCaller(id);
    const Search::Made made = search_.makeCalls(id, trust.mapped());
    if (made == hoped) {
      instances_.watchAlso(id);
      continue;
    }
    retreat(id);
    // One that is blocked would only be trusted again.
    (made == Search::Made::Blocked ? postponed_ : audit_.woken).push_back(id);
    return;
  }
}

bool Scheduler::settleHead(FactRef head) {
  const std::vector<InstanceId> holders = instances_.ledger.suppliers(head, true);
  finished_.insert(finished_.end(), holders.begin(), holders.end());
  return !holders.empty();
}

bool Scheduler::settleFinished() {
  if (finished_.empty()) return false;
  std::erase_if(finished_, [this](InstanceId id) { return !instances_.holds(id) || instances_[id].paused(); });
  const SettlePlan plan = planSettling(instances_, audit_.review(), finished_);
  finished_.clear();
  for (const auto& [id, paused] : plan.deferred) {
    instances_.edit(id).awaits = paused;
    instances_.watchAlso(id);
  }
  if (plan.ready.empty()) return true;
  oscillation_.visit(instances_.ledger.pushedHash());
  for (const InstanceId id : plan.ready) {
    for (const EffectId effect : instances_[id].effects) instances_.ledger.settle(effect);
  }
  for (const InstanceId id : plan.ready) settle(id);
  return true;
}

/// What is left is a new instance of the same key, which a mark keeps waiting.
void Scheduler::settle(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  Instance& instance = instances_.edit(id);
  tell(Witness::Fate::Settles, id);
  oscillation_.note(script);
  oscillation_.toggle(script, instance.bindings);
  settled_.add(script, instance.bindings);
  instances_.watches.replace(instance.watches, id, {});
  instance = {.key = instance.key, .serial = instance.serial, .scheduled = instance.scheduled};
  audit_.woken.push_back(id);
}

void Scheduler::dropIdle() {
  for (const InstanceId id : idle_) {
    if (!instances_.exists(id) || instances_[id].holding) continue;
    if (!world_.store.visible(instances_[id].key)) {
      instances_.destroy(id);
    } else if (!instances_[id].matching) {
      instances_.edit(id).age = Instance::kUnmatched;
    }
  }
  idle_.clear();
}

void Scheduler::clear() {
  for (auto* ids : {&doomed_, &postponed_, &finished_, &answered_, &turnedDown_, &idle_}) reset(*ids);
  trusted_.clear();
  if (!trustOrder_.empty()) trustOrder_.clear();
  inheritedAges_.clear();
  orphans_.clear();
  undoOrder_.clear();
  settled_.clear();
  audit_.clear();
  queue_.clear();
  oscillation_.clear();
}

}  // namespace retex::txn
