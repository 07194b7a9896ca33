#include "rete/store/store.h"

#include <algorithm>
#include <array>

namespace retex::rete {
namespace {

void matchIn(Table& table, Tuple pattern, std::vector<FactRef>& found) {
  if (table.visibleCount() == 0) return;
  const auto addIfEqual = [&](RowId row) {
    if (fits(pattern, table.rows().tuple(row))) found.push_back({table.id(), row});
  };
  if (isGround(pattern)) {
    const RowId row = table.find(pattern.data());
    if (row != kNoRow && table.state(row).visible) found.push_back({table.id(), row});
    return;
  }
  ColumnMask mask = 0;
  Values key;
  for (std::size_t column = 0; column < std::min(pattern.size(), kMaskColumns); ++column) {
    if (!pattern[column]) continue;
    mask |= ColumnMask{1} << column;
    key.push_back(pattern[column]);
  }
  if (table.probeWithoutIndex(mask, pattern[0], addIfEqual)) return;
  Index& index = table.index(mask);
  index.forEach(index.key([&](std::size_t at) { return key[at]; }), addIfEqual);
}

}  // namespace

Table& Store::addTable(std::string name, Term predicate, std::size_t arity) {
  if (freeIds_.empty()) {
    tables_.emplace_back();
    freeIds_.push_back(tables_.size() - 1);
  }
  const TableId id = freeIds_.back();
  tables_[id] = std::make_unique<Table>(id, std::move(name), predicate, arity, changed_);
  freeIds_.pop_back();
  return *tables_[id];
}

Table* Store::findRelation(std::string_view name, std::size_t arity) const {
  const auto found = byName_.find({name, arity});
  return found == byName_.end() ? nullptr : found->second;
}

Relation Store::relation(std::string_view name, std::size_t arity) {
  if (name.empty()) return kTriples;
  if (Table* table = findRelation(name, arity)) return table;
  Table& table = addTable(std::string(name), {}, arity);
  byName_.emplace(Name(table.name(), arity), &table);
  return &table;
}

Table& Store::predicateTable(Term predicate) {
  if (Table* table = findPredicateTable(predicate)) return *table;
  Table& table = addTable({}, predicate, 2);
  predicateTables_.push_back(&table);
  byPredicate_.emplace(predicate.value(), &table);
  return table;
}

void Store::forEachTable(const std::function<void(Table&)>& visit) const {
  for (const auto& table : tables_) {
    if (table) visit(*table);
  }
}

FactRef Store::intern(Relation relation, Tuple tuple) {
  if (relation != kTriples) return {relation->id(), relation->intern(tuple.data())};
  Table& table = predicateTable(tuple[1]);
  return {table.id(), table.intern(std::array{tuple[0], tuple[2]}.data())};
}

FactRef Store::internLikelyNew(Relation relation, Tuple tuple) {
  return relation == kTriples ? intern(relation, tuple)
                              : FactRef{relation->id(), relation->internLikelyNew(tuple.data())};
}

FactRef Store::find(Relation relation, Tuple tuple) const {
  if (relation != kTriples) return {relation->id(), relation->find(tuple.data())};
  const Table* table = findPredicateTable(tuple[1]);
  return table == nullptr ? FactRef{} : FactRef{table->id(), table->find(std::array{tuple[0], tuple[2]}.data())};
}

Values Store::read(FactRef fact) const {
  const Table& source = table(fact.table);
  const Tuple tuple = source.rows().tuple(fact.row);
  return source.predicate() ? Values{tuple[0], source.predicate(), tuple[1]} : Values(tuple.begin(), tuple.end());
}

void Store::match(Relation relation, Tuple pattern, std::vector<FactRef>& found) const {
  if (relation != kTriples) return matchIn(*relation, pattern, found);
  const std::array pair{pattern[0], pattern[2]};
  if (!pattern[1]) {
    for (Table* table : predicateTables_) matchIn(*table, pair, found);
  } else if (Table* table = findPredicateTable(pattern[1])) {
    matchIn(*table, pair, found);
  }
}

void Store::dropEmptyTables(const std::function<bool(const Table&)>& needed) {
  const auto unused = [&](const Table* table) { return table->empty() && !needed(*table); };
  boost::unordered::erase_if(byName_, [&](const auto& entry) { return unused(entry.second); });
  boost::unordered::erase_if(byPredicate_, [&](const auto& entry) { return unused(entry.second); });
  std::erase_if(predicateTables_, unused);
  for (auto& table : tables_) {
    if (!table || !unused(table.get())) continue;
    freeIds_.push_back(table->id());
    table.reset();
  }
}

void Store::markTerms(const Terms::Marker& mark) const {
  forEachTable([&](const Table& table) {
    if (table.predicate()) mark(table.predicate());
    for (RowId row = 0; row < table.rows().size(); ++row) {
      if (!table.state(row).free) std::ranges::for_each(table.rows().tuple(row), std::cref(mark));
    }
  });
}

void Store::keep() {
  for (Table* table : changed_) table->keepChanges();
  changed_.clear();
}

void Store::undo() {
  for (Table* table : changed_) table->undoChanges();
  changed_.clear();
}

}  // namespace retex::rete
