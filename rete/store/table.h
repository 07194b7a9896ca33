#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <memory>
#include <string>
#include <vector>

#include "rete/store/index.h"
#include "rete/store/row_set.h"
#include "rete/store/rows.h"
#include "rete/store/spare_rows.h"

namespace retex::rete {

using TableId = std::uint32_t;

struct FactRef {
  TableId table = 0;
  RowId row = kNoRow;

  explicit operator bool() const { return row != kNoRow; }
  [[nodiscard]] std::uint64_t bits() const { return std::uint64_t{table} << 32 | row; }
  friend bool operator==(FactRef, FactRef) = default;
};

struct Supports {
  std::uint64_t firm = 0;
  std::uint64_t loose = 0;
};

/// The facts of one relation, or the subjects and objects of one predicate. It is the memory of their alpha nodes.
///
/// A row keeps its id while it is visible, supported, pinned or on the agenda. Changes to states are undone as part of
/// the `Trail`: rows that a commit appends need no record, so a bulk load pays nothing for being refusable.
class Table {
 public:
  /// The table adds itself to `changed` at its first change in each commit.
  Table(TableId id, std::string name, Term predicate, std::size_t arity, std::vector<Table*>& changed);

  [[nodiscard]] TableId id() const { return id_; }
  /// Empty for triples. A name with a space is the compiler's own.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool hidden() const { return name_.find(' ') != std::string::npos; }
  [[nodiscard]] Term predicate() const { return predicate_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] const RowSet& rowSet() const { return set_; }
  [[nodiscard]] const RowState& state(RowId row) const { return rows_.state(row); }
  [[nodiscard]] std::size_t visibleCount() const { return visibleCount_; }
  /// With its indexes.
  [[nodiscard]] std::size_t bytes() const;
  /// How much of the object a small commit reads, from its start.
  static constexpr std::size_t hotBytes() { return sizeof(Table) - sizeof wide_; }
  /// Whether its indexes may list rows of facts that earlier commits took away.
  [[nodiscard]] bool hasRetired() const { return !retired_.empty(); }
  [[nodiscard]] bool empty() const { return rows_.size() == reusable_.size() + retired_.size(); }

  [[nodiscard]] RowId find(const Term* tuple) const { return set_.find(tuple); }
  /// A new row has no support and is invisible. `tuple` must not point into this table.
  RowId intern(const Term* tuple) {
    const RowId row = set_.find(tuple);
    return row != kNoRow ? row : internLikelyNew(tuple);
  }
  /// The same, and faster if the row is new. The caller then edits its state.
  RowId internLikelyNew(const Term* tuple);
  /// Built at the first call.
  Index& index(ColumnMask mask);
  [[nodiscard]] Index* findIndex(ColumnMask mask) const;
  [[nodiscard]] std::span<const std::unique_ptr<Index>> indexes() const { return indexes_; }

  /// The set of a large table can stand in for an index of its first column, until the probes have cost about as much
  /// as building that. If it does so now, this visits the visible rows.
  template <class Visit>
  bool probeWithoutIndex(ColumnMask mask, Term first, const Visit& visit) {
    if (mask != 1 || rows_.size() < kFewestRowsToSpareIndex || unindexedWork_ > 2 * std::size_t{rows_.size()})
      return false;
    boost::container::small_vector<RowId, 32> found;
    set_.appendStartingWith(first, found);
    unindexedWork_ += found.size() + 1;
    for (const RowId row : found) {
      if (state(row).visible) visit(row);
    }
    return true;
  }

  /// Says that about so many probes of the first column are to come.
  void expectProbes(std::size_t count) { unindexedWork_ = std::max(unindexedWork_, unindexedWork_ + count); }

  /// The only way to change a state.
  RowState& edit(RowId row) {
    if (!isTrailed(row)) remember(row);
    return rows_.state(row);
  }
  /// Then `edit` changes nothing but the row, so threads may call it for different rows.
  [[nodiscard]] bool isTrailed(RowId row) const { return row >= firstNew_ || state(row).trailed; }
  void addSupport(RowId row, bool firm, int change) {
    if (!edit(row).tryToCount(firm, change)) addWideSupport(row, firm, change);
  }
  [[nodiscard]] Supports supports(RowId row) const;
  [[nodiscard]] bool shouldFall(RowId row) const {
    const RowState& now = state(row);
    return now.visible && (now.firm == 0 || now.suppressed || (now.firm == RowState::kWide && supports(row).firm == 0));
  }
  /// `rank` is above all others, so every support that the row has is firm.
  void rise(RowId row, Rank rank);
  void fall(RowId row);
  /// For threads: the part of `rise` that changes only the row. It does nothing, and gives false, if more is needed.
  /// The caller tells `countRisen` and each index.
  bool tryRise(RowId row, Rank rank) {
    RowState now = state(row);
    if (!isTrailed(row) || !now.shouldRise() || now.firm >= RowState::kWide - now.loose) return false;
    now.firm = now.firm + now.loose;
    now.loose = 0;
    now.queued = 0;
    now.visible = 1;
    now.rank = rank;
    rows_.state(row) = now;
    return true;
  }
  void countRisen(std::size_t count) { visibleCount_ += count; }
  void setSupports(RowId row, Supports supports);

  /// Before `ShardWriter`s run: lets each shard add so many rows.
  void reserveShards(std::span<const std::size_t, kShards> counts);
  /// After they have run.
  void joinShards();

  /// Calls `visit(row, before)` for each row that the open commit may have changed, with its state at the start.
  template <class Visit>
  void forEachChange(Visit visit) const {
    for (const Before& before : before_) visit(before.row, before.state);
    for (RowId row = firstNew_; row < rows_.size(); ++row) visit(row, RowState());
  }
  void keepChanges();
  void undoChanges();
  /// Between commits: replaces each rank, keeping their order.
  template <class Renumber>
  void renumberRanks(Renumber renumber) {
    for (RowId row = 0; row < rows_.size(); ++row) rows_.state(row).rank = renumber(state(row).rank);
  }

 private:
  friend class ShardWriter;

  static constexpr RowId kFewestRowsToSpareIndex = 4096;

  struct Before {
    RowId row;
    RowState state;
    Supports supports;
  };

  struct alignas(64) Shard {
    SpareRows spare;  ///< They are trailed.
    std::vector<Before> before;
  };

  RowId reuseFor(const Term* tuple);
  void noteChange();
  void remember(RowId row);
  void addWideSupport(RowId row, bool firm, int change);
  /// Gives how many of their spare rows are new.
  std::size_t releaseShards();
  void restore(const Before& before);
  void retireIfUnused(RowId row);
  void reclaimRetired();

  Rows rows_;
  RowSet set_{rows_};
  std::vector<Table*>& changed_;
  bool listedAsChanged_ = false;
  TableId id_;
  Term predicate_;
  RowId firstNew_ = 0;  ///< Rows from here on were appended by this commit.
  std::size_t visibleCount_ = 0;
  std::size_t visibleAtStart_ = 0;
  std::size_t unindexedWork_ = 0;  ///< The greatest value, once the first column has an index.
  std::vector<std::unique_ptr<Index>> indexes_;
  std::vector<Before> before_;
  std::vector<Shard> shards_;   ///< Until the end of the commit. One more holds the rows that no shard needs.
  std::vector<RowId> retired_;  ///< Free, but an index may still list them.
  std::vector<RowId> reusable_;
  std::string name_;
  boost::unordered_flat_map<RowId, Supports> wide_;  ///< Last, because few commits read it.
};

}  // namespace retex::rete
