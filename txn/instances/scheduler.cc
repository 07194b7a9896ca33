#include "txn/instances/scheduler.h"

#include <algorithm>
#include <set>

namespace retex::txn {

using Mode = Search::Mode;
using Outcome = Search::Outcome;

Scheduler::Scheduler(World& world, rete::Trail& trail) : world_(world), instances_(world, trail) { trail.add(*this); }

Term Scheduler::familyKey(FactRef key) {
  return world_.terms.compound(instances_.scripts().ofKeys(key.table)->family, view(world_.store.read(key)));
}

void Scheduler::install(std::shared_ptr<const rete::Compiled> compiled) {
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
    if (instances_[id].holding) rollBack(id);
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

void Scheduler::hear(const Notice& notice) {
  std::vector<InstanceId> concerned;
  instances_.watches.forEachWatcher(Watches::keyOfCall(notice.call),
                                    [&](InstanceId id, const Interest&) { concerned.push_back(id); });
  for (const InstanceId id : concerned) {
    Instance& instance = instances_.edit(id);
    if (notice.kind == Notice::Kind::Allowed) {
      const auto isRefusal = [&](const CallRecord& answer) { return answer.call == notice.call && !answer.outputs; };
      if (std::erase_if(instance.answers, isRefusal) != 0) audit_.woken.push_back(id);
      continue;
    }
    const auto isMeant = [&](const CallRecord& record) {
      return record.call == notice.call && (notice.application == 0 || record.id == notice.application);
    };
    if (std::erase_if(instance.calls, isMeant) == 0) continue;
    if (notice.kind == Notice::Kind::Revoked) instance.remember({notice.call});
    audit_.doubt(id, Audit::kDoomed);
  }
}

void Scheduler::renumber(const CallRecord& before, const CallRecord& after) {
  instances_.watches.forEachWatcher(Watches::keyOfCall(before.call), [&](InstanceId id, const Interest&) {
    for (CallRecord& record : instances_.edit(id).calls) {
      if (record.id == before.id) record.id = after.id;
    }
  });
}

void Scheduler::runToRest(std::uint64_t commit) {
  commit_ = commit;
  do {
    world_.evaluator.propagate();
    audit_.follow();
    noteKeys();
  } while (advance());
  dropIdle();
}

/// Does the most urgent thing, if there is one.
bool Scheduler::advance() {
  if (rollBackDoomed() || (!repairing() && settleFinished())) return true;
  if (repairing() || postponed_.empty()) {
    if (!queue_.empty()) {
      attempt(queue_.pop());
      return true;
    }
    if (audit_.followPostponed()) return true;
  }
  if (!orphans_.empty()) {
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
      id = instances_.create(key);
      const auto inherited =
          inheritedAges_.empty() ? inheritedAges_.end() : inheritedAges_.find(familyKey(key).value());
      if (inherited != inheritedAges_.end()) {
        instances_.edit(id).age = inherited->second;
        instances_.edit(id).rolledBackIn = commit_;
      }
    }
    if (id == 0) continue;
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
  for (const InstanceId id : doomed_) {
    oscillation_.note(instances_.scriptOf(id));
    rollBack(id);
    audit_.woken.push_back(id);
  }
  return true;
}

void Scheduler::rollBack(InstanceId id) {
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

void Scheduler::abandonCalls(InstanceId id) {
  if (instances_[id].calls.empty()) return;
  orphans_.add(instances_.scriptOf(id).family, std::exchange(instances_.edit(id).calls, {}));
}

void Scheduler::attempt(InstanceId id) {
  if (instances_[id].holding) return;
  if (!world_.store.visible(instances_[id].key)) {
    abandonCalls(id);
    return idle_.push_back(id);
  }
  if (repairing()) return attemptWhileRepairing(id);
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
    for (const CallRecord& record : *claimed) instances_.edit(id).remember(record);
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

void Scheduler::hold(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  Search::Result& result = search_.result();
  for (const Action& head : script.head) {
    result.effects.push_back(
        instances_.ledger.addHead(id, world_.store.intern(head.relation, view(head.in(result.bindings)))));
  }
  world_.evaluator.propagate();

  Instance& instance = instances_.edit(id);
  instance.holding = instance.attempted = instance.matching = true;
  instance.age = std::min(instance.age, commit_);
  instance.bindings = result.bindings;
  instance.effects.assign(result.effects.begin(), result.effects.end());
  oscillation_.toggle(script, instance.bindings);
  result.suppliers.push_back(id);
  audit_.followRun(result.suppliers);
  instance.sequence = instances_.nextSequence();
  instances_.watch(id, result.interests);
  if (script.rule->settles) finished_.push_back(id);
}

void Scheduler::wait(InstanceId id) {
  Search::Result& result = search_.result();
  Instance& instance = instances_.edit(id);
  instance.attempted = instance.attempted || result.cameToCall;
  instance.matching = result.matched;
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
    if (search_.makeCalls(id, trust.mapped())) {
      instances_.watchCalls(id);
      continue;
    }
    // It keeps the calls that it did make, since its next match may begin with them.
    std::vector<CallRecord> made = std::exchange(instances_.edit(id).calls, {});
    rollBack(id);
    instances_.edit(id).calls = std::move(made);
    return audit_.woken.push_back(id);
  }
}

bool Scheduler::settleHead(FactRef head) {
  const std::vector<InstanceId> holders = instances_.ledger.suppliers(head, true);
  finished_.insert(finished_.end(), holders.begin(), holders.end());
  return !holders.empty();
}

bool Scheduler::settleFinished() {
  if (finished_.empty()) return false;
  std::erase_if(finished_, [this](InstanceId id) { return !instances_[id].holding; });
  std::set<InstanceId> known(finished_.begin(), finished_.end());
  finished_.assign(known.begin(), known.end());
  for (std::size_t at = 0; at < finished_.size(); ++at) {
    for (const InstanceId foundation : audit_.review().foundations(finished_[at])) {
      if (known.insert(foundation).second) finished_.push_back(foundation);
    }
  }
  std::ranges::sort(finished_, {}, [this](InstanceId id) { return instances_[id].sequence; });
  oscillation_.visit(instances_.ledger.pushedHash());
  for (const InstanceId id : finished_) {
    for (const EffectId effect : instances_[id].effects) instances_.ledger.settle(effect);
  }
  for (const InstanceId id : finished_) settle(id);
  finished_.clear();
  return true;
}

/// What is left is a new instance of the same key, which a mark keeps waiting.
void Scheduler::settle(InstanceId id) {
  const Script& script = instances_.scriptOf(id);
  Instance& instance = instances_.edit(id);
  oscillation_.note(script);
  oscillation_.toggle(script, instance.bindings);
  settled_.add(script, instance.bindings);
  instances_.watches.replace(instance.watches, id, {});
  instance = {.key = instance.key, .scheduled = instance.scheduled};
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
  for (auto* ids : {&doomed_, &postponed_, &finished_, &idle_}) reset(*ids);
  trusted_.clear();
  if (!trustOrder_.empty()) trustOrder_.clear();
  inheritedAges_.clear();
  orphans_.clear();
  settled_.clear();
  audit_.clear();
  queue_.clear();
  oscillation_.clear();
}

}  // namespace retex::txn
