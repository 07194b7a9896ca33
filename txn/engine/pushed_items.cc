#include "txn/engine/pushed_items.h"

#include <algorithm>
#include <utility>

#include "rete/program/items.h"

namespace retex::txn {

rete::Tuple PushedItems::ByKey::keyOf(rete::FactRef fact) const {
  const rete::Tuple row = store->table(fact.table).rows().tuple(fact.row);
  return row.first(row.size() - 1);
}

std::size_t PushedItems::ByKey::operator()(rete::FactRef fact) const {
  return rete::hashTuple(keyOf(fact), fact.table);
}

bool PushedItems::ByKey::operator()(rete::FactRef left, rete::FactRef right) const {
  return left.table == right.table && std::ranges::equal(keyOf(left), keyOf(right));
}

bool PushedItems::isItem(rete::Relation relation) {
  if (std::exchange(lastAsked_, relation) == relation) return lastIsItem_;
  lastIsItem_ = relation != rete::kTriples && rete::isItem(compiled_.schema, relation->name());
  if (lastIsItem_ && std::ranges::find(met_, relation) == met_.end()) {
    met_.push_back(relation);
    noteTakenPushes(*relation);
  }
  return lastIsItem_;
}

/// A push that an instance has taken is invisible. Finding those costs a scan, if a transaction deletes from the table.
void PushedItems::noteTakenPushes(const rete::Table& table) {
  const auto deletes = [&](const rete::Step& step) {
    return step.kind == rete::Step::Kind::Delete && step.name == table.name();
  };
  const auto takes = [&](const rete::Transaction& one) { return std::ranges::any_of(one.rule.body, deletes); };
  if (std::ranges::none_of(compiled_.transactions, takes)) return;
  for (rete::RowId row = 0; row < table.rows().size(); ++row) {
    if (table.state(row).pushed && table.state(row).pinned) latest_.emplace(rete::FactRef{table.id(), row}, false);
  }
}

std::vector<PushedItems::Rival> PushedItems::noteAndFindRivals(rete::FactRef fact) {
  std::vector<Rival> rivals;
  if (const auto [entry, isNew] = latest_.emplace(fact, true); !isNew) {
    if (entry->first != fact && store_.state(entry->first).pushed) rivals.push_back({entry->first, entry->second});
    latest_.erase(entry);
    latest_.emplace(fact, true);
    return rivals;
  }
  rete::Table& table = store_.table(fact.table);
  for (const rete::FactRef other : withKey(store_, &table, table.rows().tuple(fact.row))) {
    if (other != fact) rivals.push_back({other, false});
  }
  return rivals;
}

std::vector<rete::FactRef> PushedItems::withKey(const rete::Store& store, rete::Relation relation, rete::Tuple item) {
  std::vector<rete::FactRef> found;
  if (relation->visibleCount() == 0) return found;
  rete::Values pattern(item.begin(), item.end());
  pattern.back() = {};
  store.match(relation, rete::view(pattern), found);
  std::erase_if(found, [&](rete::FactRef fact) { return !store.state(fact).pushed; });
  return found;
}

}  // namespace retex::txn
