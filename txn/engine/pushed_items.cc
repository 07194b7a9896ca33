#include "txn/engine/pushed_items.h"

#include <algorithm>
#include <utility>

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
  const rete::Declaration* declaration = relation == rete::kTriples ? nullptr : schema_.find(relation->name());
  return lastIsItem_ = declaration != nullptr && declaration->valued;
}

std::vector<PushedItems::Rival> PushedItems::noteAndFindRivals(rete::FactRef fact) {
  std::vector<Rival> rivals;
  if (const auto [entry, isNew] = latest_.insert(fact); !isNew) {
    if (*entry != fact && store_.state(*entry).pushed) rivals.push_back({*entry, true});
    latest_.erase(entry);
    latest_.insert(fact);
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
