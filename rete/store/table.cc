#include "rete/store/table.h"

#include <algorithm>

#include "retex/error.h"

namespace retex::rete {

Table::Table(TableId id, std::string name, Term predicate, std::size_t arity, std::vector<Table*>& changed)
    : rows_(arity), changed_(changed), id_(id), name_(std::move(name)), predicate_(predicate) {}

Index& Table::index(ColumnMask mask) {
  for (const auto& index : indexes_) {
    if (index->mask() == mask) return *index;
  }
  if (mask == 1) unindexedWork_ = ~std::size_t{0};
  return *indexes_.emplace_back(std::make_unique<Index>(rows_, mask));
}

std::size_t Table::bytes() const {
  std::size_t total = rows_.bytes() + set_.bytes();
  for (const auto& index : indexes_) total += index->bytes();
  return total;
}

RowId Table::add(const Term* tuple) {
  RowId row = rows_.size();
  if (reusable_.empty()) {
    if (row == RowSet::kMaxRows) throw Error("a relation or predicate has more than 134 million facts");
    noteChange();
    rows_.reserveOne();
    set_.insert(tuple, row);
    rows_.append();
    rows_.state(row) = {};
  } else {
    row = reusable_.back();
    RowState& state = edit(row);
    set_.insert(tuple, row);
    reusable_.pop_back();
    state.free = 0;
  }
  std::copy_n(tuple, rows_.arity(), rows_.columns(row));
  return row;
}

RowId Table::internLikelyNew(const Term* tuple) {
  const RowId row = rows_.size();
  if (!reusable_.empty() || row == RowSet::kMaxRows) return intern(tuple);
  noteChange();
  rows_.reserveOne();
  if (const RowId known = set_.findOrInsert(tuple, row); known != row) return known;
  rows_.state(rows_.append()) = {};
  Term* columns = rows_.columns(row);
  for (std::size_t at = 0; at < rows_.arity(); ++at) columns[at] = tuple[at];
  return row;
}

void Table::noteChange() {
  if (listedAsChanged_) return;
  changed_.push_back(this);
  listedAsChanged_ = true;
}

void Table::remember(RowId row) {
  noteChange();
  before_.push_back({row, state(row), supports(row)});
  rows_.state(row).trailed = 1;
}

Supports Table::supports(RowId row) const {
  const RowState& now = state(row);
  return now.firm == RowState::kWide ? wide_.at(row) : Supports{now.firm, now.loose};
}

void Table::setSupports(RowId row, Supports supports) {
  RowState& now = rows_.state(row);
  if (std::max(supports.firm, supports.loose) >= RowState::kWide) {
    wide_[row] = supports;
    supports = {RowState::kWide, RowState::kWide};
  } else if (now.firm == RowState::kWide) {
    wide_.erase(row);
  }
  now.firm = supports.firm;
  now.loose = supports.loose;
}

void Table::addWideSupport(RowId row, bool firm, int change) {
  Supports counts = supports(row);
  (firm ? counts.firm : counts.loose) += change;
  setSupports(row, counts);
}

void Table::rise(RowId row, Rank rank) {
  RowState& now = edit(row);
  for (const auto& index : indexes_) index->noteRisen(row);
  if (now.loose != 0) {
    const Supports counts = supports(row);
    setSupports(row, {counts.firm + counts.loose, 0});
  }
  now.rank = rank;
  now.visible = 1;
  ++visibleCount_;
}

void Table::fall(RowId row) {
  edit(row).visible = 0;
  --visibleCount_;
}

void Table::restore(const Before& before) {
  RowState& now = rows_.state(before.row);
  setSupports(before.row, before.supports);
  visibleCount_ = visibleCount_ + before.state.visible - now.visible;
  const bool free = now.free;  // A row that this commit took is retired like any other unused one.
  now = before.state;
  now.free = free;
  if (!now.visible) return;
  for (const auto& index : indexes_) index->noteRisen(before.row);
}

void Table::undoChanges() {
  for (const Before& before : before_) restore(before);
  for (RowId row = firstNew_; row < rows_.size(); ++row) restore({row, {}, {}});
  keepChanges();
}

void Table::keepChanges() {
  constexpr std::size_t kLookAhead = 16;
  for (std::size_t at = 0; at < before_.size(); ++at) {
    if (at + kLookAhead < before_.size()) rows_.prefetch(before_[at + kLookAhead].row);
    retireIfUnused(before_[at].row);
  }
  for (RowId row = firstNew_; row < rows_.size(); ++row) retireIfUnused(row);
  before_.clear();
  if (before_.capacity() > std::size_t{1} << 16) before_.shrink_to_fit();
  if (retired_.size() > 16 + rows_.size() / 4) reclaimRetired();
  firstNew_ = rows_.size();
  listedAsChanged_ = false;
}

void Table::retireIfUnused(RowId row) {
  RowState& now = rows_.state(row);
  now.trailed = 0;
  if (now.free || now.visible || now.supported()) return;
  now.suppressed = 0;
  if (now.pushed || now.pinned || now.queued || now.unanswered) return;
  set_.erase(row);
  now = {.free = 1};
  retired_.push_back(row);
}

void Table::reclaimRetired() {
  for (const auto& index : indexes_) index->sweep();
  RowId size = rows_.size();
  while (size > 0 && state(size - 1).free) --size;
  if (size < rows_.size() / 2) set_.compact();
  rows_.truncate(size);
  std::erase_if(reusable_, [size](RowId row) { return row >= size; });
  std::ranges::copy_if(retired_, std::back_inserter(reusable_), [size](RowId row) { return row < size; });
  retired_ = std::vector<RowId>();
}

}  // namespace retex::rete
