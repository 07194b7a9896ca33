#include "txn/engine/subscriptions.h"

#include <algorithm>

#include "rete/demand/names.h"

namespace retex::txn {
namespace {

const Reader::Use* useOf(const Subscriptions::Subscription& subscription) {
  return subscription.standing && subscription.standing->use ? &*subscription.standing->use : nullptr;
}

}  // namespace

SubscriptionId Subscriptions::add(Subscription subscription) {
  ++last_;
  if (const Reader::Use* use = useOf(subscription)) byUse_[use->number.value()].insert(last_);
  if (subscription.everyCommit) ofEveryCommit_.insert(last_);
  all_.emplace(last_, std::move(subscription));
  return last_;
}

const Subscriptions::Subscription* Subscriptions::find(SubscriptionId id) const {
  const auto found = all_.find(id);
  return found == all_.end() ? nullptr : &found->second;
}

void Subscriptions::remove(SubscriptionId id) {
  if (const Reader::Use* use = useOf(all_.at(id))) {
    const auto sharers = byUse_.find(use->number.value());
    sharers->second.erase(id);
    if (sharers->second.empty()) byUse_.erase(sharers);
  }
  ofEveryCommit_.erase(id);
  all_.erase(id);
}

/// Answers can change while their rows stay: in their copies, or because a node is hidden.
bool Subscriptions::mayChangeAnyWatch() const {
  return std::ranges::any_of(world_.store.changedTables(), [this](const rete::Table* table) {
    if (table->name() == rete::kHiddenNodes) return true;
    const rete::Declaration* relation = world_.copies.empty() ? nullptr : rules_.compiled().schema.find(table->name());
    return relation != nullptr && relation->use == rete::Declaration::Use::Linear;
  });
}

Subscriptions::RowsByUse Subscriptions::changedAnswers() const {
  RowsByUse rows;
  for (const rete::Table* table : world_.store.changedTables()) {
    if (byUse_.empty() || !rete::isAnswers(table->name())) continue;
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
      if (before.visible != table->state(row).visible) rows[table->rows().columns(row)->value()].push_back(row);
    });
  }
  return rows;
}

void Subscriptions::tell(const Commit& report, const std::function<void()>& onError) const {
  const bool tellsAll = !byUse_.empty() && mayChangeAnyWatch();
  const RowsByUse changed = changedAnswers();
  boost::container::small_vector<SubscriptionId, 8> told(ofEveryCommit_.begin(), ofEveryCommit_.end());
  for (const auto& [number, rows] : changed) {
    const auto watches = byUse_.find(number);
    if (watches != byUse_.end()) told.insert(told.end(), watches->second.begin(), watches->second.end());
  }
  for (auto entry = all_.begin(); tellsAll && entry != all_.end(); ++entry) told.push_back(entry->first);
  std::ranges::sort(told);
  told.erase(std::unique(told.begin(), told.end()), told.end());

  for (const SubscriptionId id : told) {
    const Subscription& subscription = all_.at(id);
    const auto forEach = [&](const ChangeVisitor& visit) {
      const Reader::Use* use = useOf(subscription);
      if (use == nullptr) return Reader(world_, rules_.compiled(), subscription.selection).forEachChange(visit);
      const auto rows = changed.find(use->number.value());
      if (!tellsAll && rows == changed.end()) return;
      Reader reader(world_, rules_.compiled(), *use);
      if (!tellsAll) reader.narrowTo(rows->second);
      reader.forEachChange(visit);
    };
    try {
      subscription.listener(report, CalledDelta(std::ref(forEach)));
    } catch (...) {
      onError();
    }
  }
}

}  // namespace retex::txn
