#include "txn/insight/rollback_log.h"

#include <algorithm>

namespace retex::txn {

Cause findCause(Instances& instances, Conditions& conditions, InstanceId id) {
  using Kind = rete::Step::Kind;
  const Instance& instance = instances[id];
  const std::span<const Action> steps = instances.stepsInForce(id);
  Cause likely;
  std::size_t calls = 0;
  for (std::size_t step = 0; step < steps.size(); ++step) {
    const Action& action = steps[step];
    Values bindings = instance.bindings;
    if (action.kind == Kind::External) {
      const Values inputs = action.in(bindings);
      const bool stands = calls < instance.calls.size() &&
                          (instance.calls[calls].outputs || instance.calls[calls].pending) &&
                          std::ranges::equal(instances.world.terms.arguments(instance.calls[calls].call),
                                             view(inputs).first(action.inputs));
      if (!stands) return {Cause::Kind::Call, step};
      ++calls;
    }
    if (!action.isCondition()) continue;
    const bool holds = conditions.holds(action, bindings);
    if (!holds && !action.exposed) return {Cause::Kind::Condition, step};
    const FactRef fact =
        action.kind == Kind::Match ? instances.world.store.find(action.relation, view(action.in(bindings))) : FactRef();
    const std::vector<Ledger::Support> supports =
        fact ? instances.ledger.supportsOf(fact) : std::vector<Ledger::Support>();
    const bool isOwnDoing = std::ranges::count(supports, id, &Ledger::Support::taker) != 0;
    if (!holds && !isOwnDoing && likely.kind != Cause::Kind::Condition) likely = {Cause::Kind::Condition, step};
    const auto isOthers = [id](const Ledger::Support& support) {
      return support.supplier != 0 && support.supplier != id;
    };
    if (likely.kind == Cause::Kind::Unknown && std::ranges::any_of(supports, isOthers))
      likely = {Cause::Kind::Foundation, step};
  }
  return likely;
}

std::shared_ptr<const RollbackLog::Changes> RollbackLog::findChanges() {
  World& world = instances_.world;
  auto changes = std::make_shared<Changes>();
  for (const rete::Table* table : world.store.changedTables()) {
    if (table->hidden()) continue;
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
      if (before.pushed == table->state(row).pushed || ++changes->count > kMostChanges) return;
      const Term fact =
          world.terms.compound(world.terms.string(table->name()), view(world.store.read({table->id(), row})));
      changes->first.push_back({!before.pushed, fact});
    });
  }
  return changes;
}

void RollbackLog::onInstance(Fate fate, InstanceId id) {
  if (fate != Fate::RollsBack || instances_.scriptOf(id).rule->kind != rete::RuleKind::Transaction) return;
  open_.push_back({instances_.scriptOf(id).fingerprint, instances_[id].bindings, findCause(instances_, conditions_, id),
                   commits_ - 1, open_.empty() ? findChanges() : open_.back().changes});
  if (open_.size() > most_) open_.pop_front();
}

void RollbackLog::keep() {
  for (; !open_.empty(); open_.pop_front()) {
    if (entries_.size() == most_) entries_.pop_front();
    entries_.push_back(std::move(open_.front()));
  }
}

void RollbackLog::undo() { open_.clear(); }

void RollbackLog::markTerms(const rete::Terms::Marker& mark) const {
  const Changes* marked = nullptr;
  for (const Entry& entry : entries_) {
    for (const Term value : entry.bindings) {
      if (value) mark(value);
    }
    if (std::exchange(marked, entry.changes.get()) == entry.changes.get()) continue;
    for (const Changes::Change& change : entry.changes->first) mark(change.fact);
  }
}

}  // namespace retex::txn
