#include "txn/instances/timeline.h"

#include <utility>

namespace retex::txn {

void Timeline::advance() {
  advanced_ = true;
  if (lastRules_.lock() != compiled_) forgetEndedClocks();
  for (const auto& [name, facts] : differences_) {
    const auto latch = compiled_->latches.find(name);
    if (latch != compiled_->latches.end()) copy(latch->second, facts);
  }
}

void Timeline::copy(const rete::CompiledLatch& latch, const std::vector<Values>& facts) {
  rete::Store& store = world_.store;
  rete::Table* now = store.relation(latch.now, latch.arity);
  rete::Table* before = store.relation(latch.before, latch.arity);
  for (const Values& values : facts) {
    world_.budget.tick();
    const FactRef source = store.find(now, view(values));
    const FactRef known = store.find(before, view(values));
    const bool holds = store.visible(source);
    if (holds == (known && store.state(known).supported())) continue;
    const FactRef fact = holds ? store.intern(before, view(store.read(source))) : known;
    if (!latch.stored) {
      world_.evaluator.addSupport(fact, holds ? 1 : -1);
    } else if (holds) {
      ledger_.push(fact);
    } else {
      ledger_.withdraw(fact);
    }
  }
}

/// Those of the rules and watches that are gone.
void Timeline::forgetEndedClocks() {
  world_.store.forEachTable([this](const rete::Table& table) {
    if (!rete::isLatched(table.name()) || compiled_->latches.contains(table.name())) return;
    for (rete::RowId row = 0; row < table.rows().size(); ++row) {
      const FactRef fact{table.id(), row};
      if (table.state(row).supported() && !ledger_.withdraw(fact)) world_.evaluator.addSupport(fact, -1);
    }
  });
}

/// Settling has made the inserts of an instance pushed facts, but a settled instance keeps no clock going.
void Timeline::finish() {
  if (compiled_->latches.empty()) return;
  std::vector<FactRef> settled;
  for (const rete::Table* table : world_.store.changedTables()) {
    if (!rete::isHeld(table->name())) continue;
    table->forEachChange([&](rete::RowId row, const rete::RowState&) {
      if (table->state(row).pushed) settled.push_back({table->id(), row});
    });
  }
  for (const FactRef fact : settled) ledger_.withdraw(fact);
  if (!settled.empty()) world_.evaluator.propagate();
}

void Timeline::keep() {
  if (std::exchange(advanced_, false)) {
    differences_.clear();
    lastRules_ = compiled_;
  }
  if (compiled_->latches.empty()) return;
  for (const rete::Table* table : world_.store.changedTables()) {
    if (rete::isClockRelation(table->name())) noteDifferences(*table);
  }
}

/// Of either side, since a restart fills both.
void Timeline::noteDifferences(const rete::Table& table) {
  const auto found = compiled_->latches.find(table.name());
  if (found == compiled_->latches.end()) return;
  const rete::Latch& latch = found->second;
  const rete::Table* other =
      world_.store.findRelation(table.name() == latch.now ? latch.before : latch.now, latch.arity);
  std::vector<Values>* facts = nullptr;
  table.forEachChange([&](rete::RowId row, const rete::RowState& before) {
    if (table.state(row).visible == before.visible) return;
    const Tuple values = table.rows().tuple(row);
    const bool otherHas = other != nullptr && world_.store.visible({other->id(), other->find(values.data())});
    if (otherHas == table.state(row).visible) return;
    if (facts == nullptr) facts = &differences_[latch.now];
    facts->emplace_back(values.begin(), values.end());
  });
}

}  // namespace retex::txn
