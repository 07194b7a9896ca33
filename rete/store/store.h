#pragma once

#include <boost/container/small_vector.hpp>
#include <functional>
#include <map>
#include <string_view>

#include "rete/store/table.h"
#include "rete/store/trail.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// A tuple that owns its terms.
using Values = boost::container::small_vector<Term, 6>;
inline Tuple view(const Values& values) { return {values.data(), values.size()}; }

/// The table of a relation, or `kTriples` for those of all predicates together.
using Relation = Table*;
constexpr Table* kTriples = nullptr;
inline Relation relationOf(Table& table) { return table.predicate() ? kTriples : &table; }

/// Every fact and every stored token. Triples have a table for each predicate.
class Store final : public Trail::Part {
 public:
  /// An empty name means triples. Like `predicateTable`, it makes the table if there is none.
  Relation relation(std::string_view name, std::size_t arity);
  [[nodiscard]] Table* findRelation(std::string_view name, std::size_t arity) const;
  Table& predicateTable(Term predicate);
  [[nodiscard]] Table* findPredicateTable(Term predicate) const {
    const auto found = byPredicate_.find(predicate.value());
    return found == byPredicate_.end() ? nullptr : found->second;
  }
  [[nodiscard]] const std::vector<Table*>& predicateTables() const { return predicateTables_; }
  [[nodiscard]] Table& table(TableId id) const { return *tables_[id]; }
  void forEachTable(const std::function<void(Table&)>& visit) const;
  /// The tables that the open commit has changed.
  [[nodiscard]] const std::vector<Table*>& changedTables() const { return changed_; }

  // These take and give triples as subject, predicate and object.
  FactRef intern(Relation relation, Tuple tuple);
  /// As `Table::internLikelyNew`.
  FactRef internLikelyNew(Relation relation, Tuple tuple);
  [[nodiscard]] FactRef find(Relation relation, Tuple tuple) const;
  [[nodiscard]] Values read(FactRef fact) const;
  /// Appends the visible facts that equal `pattern` wherever it has a term.
  void match(Relation relation, Tuple pattern, std::vector<FactRef>& found) const;

  [[nodiscard]] const RowState& state(FactRef fact) const { return table(fact.table).state(fact.row); }
  [[nodiscard]] RowState& edit(FactRef fact) const { return table(fact.table).edit(fact.row); }
  [[nodiscard]] bool visible(FactRef fact) const { return fact && state(fact).visible; }

  /// Between commits: frees the empty tables that are not `needed`.
  void dropEmptyTables(const std::function<bool(const Table&)>& needed);
  void markTerms(const Terms::Marker& mark) const;

  void keep() override;
  void undo() override;

 private:
  using Name = std::pair<std::string_view, std::size_t>;  ///< A table's own name, and its arity.

  Table& addTable(std::string name, Term predicate, std::size_t arity);

  std::vector<std::unique_ptr<Table>> tables_;  ///< By id. Null: dropped.
  std::vector<TableId> freeIds_;
  boost::unordered_flat_map<Name, Table*> byName_;
  boost::unordered_flat_map<std::uint32_t, Table*> byPredicate_;
  std::vector<Table*> predicateTables_;
  std::vector<Table*> changed_;
};

}  // namespace retex::rete
