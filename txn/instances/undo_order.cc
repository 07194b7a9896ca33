#include "txn/instances/undo_order.h"

#include <algorithm>
#include <set>

namespace retex::txn {

UndoOrder::Holder UndoOrder::holderOf(InstanceId id) const {
  const Instance& instance = instances_[id];
  return {&instances_.scriptOf(id), instance.bindings, instance.sequence,
          instance.calls.empty() ? 0 : instance.calls.back().id};
}

/// One that does not hold is known by its key alone, and comes after all that do.
UndoOrder::Holder UndoOrder::caller() const {
  if (instances_[caller_].holding) return holderOf(caller_);
  const Script& script = instances_.scriptOf(caller_);
  Holder holder{&script, Values(script.variables.size()), std::numeric_limits<std::uint64_t>::max(), 0};
  script.bindKey(instances_[caller_].key.row, holder.bindings);
  return holder;
}

void UndoOrder::noteRollback(InstanceId id) {
  if (!instances_.outside.isRemote()) return;
  if (!instances_[id].calls.empty()) byFirstCall_[instances_[id].calls.front().id] = departed_.size();
  departed_.push_back(holderOf(id));
}

void UndoOrder::indexSupplies() {
  for (; indexed_ < departed_.size(); ++indexed_) {
    const Holder& holder = departed_[indexed_];
    const auto add = [&](const Action& action) {
      supplies_.push_back({action.relation, action.in(holder.bindings), indexed_});
      byFact_.emplace(rete::hashTuple(view(supplies_.back().fact)), supplies_.size() - 1);
    };
    for (const Action& action : holder.script->steps) {
      if (action.kind == rete::Step::Kind::Insert) add(action);
    }
    std::ranges::for_each(holder.script->head, add);
  }
}

std::vector<UndoOrder::Holder> UndoOrder::suppliers(rete::Relation relation, const Values& pattern,
                                                    std::uint64_t sequence) {
  std::vector<Holder> found;
  const auto consider = [&](const Supply& supply) {
    if (supply.relation == relation && departed_[supply.holder].sequence < sequence &&
        rete::fits(view(pattern), view(supply.fact))) {
      found.push_back(departed_[supply.holder]);
    }
  };
  if (isGround(view(pattern))) {
    for (auto [at, end] = byFact_.equal_range(rete::hashTuple(view(pattern))); at != end; ++at) {
      consider(supplies_[at->second]);
    }
  } else {
    std::ranges::for_each(supplies_, consider);
  }
  std::vector<FactRef> facts;
  instances_.world.store.match(relation, view(pattern), facts);
  for (const FactRef fact : facts) {
    for (const InstanceId id : instances_.ledger.suppliers(fact, false)) {
      if (instances_.holds(id) && instances_[id].sequence < sequence) found.push_back(holderOf(id));
    }
  }
  if (found.size() > kMostPerPattern) {
    std::ranges::nth_element(found, found.begin() + kMostPerPattern, std::greater(), &Holder::sequence);
    found.resize(kMostPerPattern);
  }
  return found;
}

std::vector<std::uint64_t> UndoOrder::beneath(std::uint64_t call) {
  const auto start = byFirstCall_.find(call);
  if (start == byFirstCall_.end() && caller_ == 0) return {};
  indexSupplies();
  std::vector<std::uint64_t> calls;
  std::set<std::uint64_t> met;
  for (std::vector<Holder> open{start == byFirstCall_.end() ? caller() : departed_[start->second]}; !open.empty();) {
    const Holder holder = std::move(open.back());
    open.pop_back();
    const auto follow = [&](const Action& read) {
      for (Holder& supplier : suppliers(read.relation, read.in(holder.bindings), holder.sequence)) {
        if (!met.insert(supplier.sequence).second) continue;
        if (supplier.lastCall != 0) {
          calls.push_back(supplier.lastCall);
        } else {
          open.push_back(std::move(supplier));
        }
      }
    };
    for (const Action& action : holder.script->steps) {
      if (action.kind == rete::Step::Kind::Delete) follow(action);
      if (action.kind != rete::Step::Kind::Absent) std::ranges::for_each(action.cone, follow);
    }
  }
  return calls;
}

void UndoOrder::clear() {
  caller_ = 0;
  if (departed_.empty()) return;
  reset(departed_);
  reset(supplies_);
  byFirstCall_ = {};
  byFact_ = {};
  indexed_ = 0;
}

}  // namespace retex::txn
