#include "rete/store/table.h"

#include <algorithm>

#include "retex/error.h"

namespace retex::rete {
namespace {

Error tableIsFull() { return Error("a relation or predicate has more than 134 million facts"); }

}  // namespace

Table::Table(TableId id, std::string name, Term predicate, std::size_t arity, std::vector<Table*>& changed)
    : rows_(arity), changed_(changed), id_(id), predicate_(predicate), name_(std::move(name)) {}

Index* Table::findIndex(ColumnMask mask) const {
  for (const auto& index : indexes_) {
    if (index->mask() == mask) return index.get();
  }
  return nullptr;
}

Index& Table::index(ColumnMask mask) {
  if (Index* index = findIndex(mask)) return *index;
  if (mask == 1) unindexedWork_ = ~std::size_t{0};
  return *indexes_.emplace_back(std::make_unique<Index>(rows_, mask));
}

std::size_t Table::bytes() const {
  std::size_t total = rows_.bytes() + set_.bytes();
  for (const auto& index : indexes_) total += index->bytes();
  return total;
}

RowId Table::reuseFor(const Term* tuple) {
  const RowId row = reusable_.back();
  RowState& state = edit(row);
  if (const RowId known = set_.findOrInsert(tuple, row); known != row) return known;
  reusable_.pop_back();
  state.free = 0;
  std::copy_n(tuple, rows_.arity(), rows_.columns(row));
  return row;
}

RowId Table::internLikelyNew(const Term* tuple) {
  if (!reusable_.empty()) return reuseFor(tuple);
  const RowId row = rows_.size();
  if (row == RowSet::kMaxRows) return find(tuple) != kNoRow ? find(tuple) : throw tableIsFull();
  noteChange();
  rows_.reserve(1);
  if (const RowId known = set_.findOrInsert(tuple, row); known != row) return known;
  rows_.state(rows_.append()) = {};
  Term* columns = rows_.columns(row);
  for (std::size_t at = 0; at < rows_.arity(); ++at) columns[at] = tuple[at];
  return row;
}

void Table::reserveShards(std::span<const std::size_t, kShards> counts) {
  noteChange();
  set_.directory().split();
  shards_.resize(kShards + 1);
  constexpr std::size_t kToleratedSurplus = 4096;
  SpareRows& surplus = shards_.back().spare;
  for (std::size_t shard = 0; shard < kShards; ++shard) {
    SpareRows& spare = shards_[shard].spare;
    if (spare.size() > counts[shard] + kToleratedSurplus) spare.handOver(surplus, spare.size() - counts[shard]);
  }
  for (std::size_t shard = 0; shard < kShards; ++shard) {
    SpareRows& spare = shards_[shard].spare;
    if (spare.size() >= counts[shard]) continue;
    surplus.handOver(spare, counts[shard] - spare.size());
    for (; spare.size() < counts[shard] && !reusable_.empty(); reusable_.pop_back()) {
      edit(reusable_.back());
      spare.add(reusable_.back(), 1);
    }
    const auto count =
        static_cast<RowId>(std::min<std::size_t>(counts[shard] - spare.size(), RowSet::kMaxRows - rows_.size()));
    rows_.reserve(count);
    spare.reserveOne();
    spare.add(rows_.append(count), count);
  }
}

void Table::joinShards() {
  for (Shard& shard : shards_) {
    before_.insert(before_.end(), shard.before.begin(), shard.before.end());
    shard.before.clear();
  }
}

std::size_t Table::releaseShards() {
  std::size_t appended = 0;
  for (Shard& shard : shards_) {
    for (; !shard.spare.empty(); shard.spare.takeNext()) {
      const RowId row = shard.spare.next();
      rows_.state(row) = {.free = 1};
      reusable_.push_back(row);
      appended += row >= firstNew_ ? 1 : 0;
    }
  }
  shards_ = std::vector<Shard>();
  return appended;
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
  for (const Shard& shard : shards_) {
    for (const Before& before : shard.before) restore(before);
  }
  for (const Before& before : before_) restore(before);
  for (RowId row = firstNew_; row < rows_.size(); ++row) restore({row, {}, {}});
  keepChanges();
}

void Table::keepChanges() {
  constexpr std::size_t kLookAhead = 16;
  // Mostly this comes to 0, and then no new row needs a look.
  std::size_t newAndInvisible = rows_.size() - firstNew_ + visibleAtStart_ - visibleCount_;
  if (!shards_.empty()) newAndInvisible -= releaseShards();
  for (std::size_t at = 0; at < before_.size(); ++at) {
    if (at + kLookAhead < before_.size()) rows_.prefetch(before_[at + kLookAhead].row);
    newAndInvisible = newAndInvisible + state(before_[at].row).visible - before_[at].state.visible;
    retireIfUnused(before_[at].row);
  }
  for (RowId row = firstNew_; newAndInvisible != 0 && row < rows_.size(); ++row) retireIfUnused(row);
  visibleAtStart_ = visibleCount_;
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
