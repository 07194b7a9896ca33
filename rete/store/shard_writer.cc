#include "rete/store/shard_writer.h"

namespace retex::rete {
namespace {

/// A rank of 0 stands for no recursive premise, and no row is below it.
bool isFirm(const Term* record, RowState state) { return record->bits() < std::max(state.rank, Rank{1}); }

}  // namespace

template <std::size_t kWidth>
void ShardWriter::guessRows(const Term* records, std::span<RowId> guesses) const {
  const RowSet& set = table_.set_;
  const std::size_t stride = set.width<kWidth>() + 1;
  const auto tupleAt = [&](std::size_t at) { return records + at * stride + 1; };
  // Records come in runs of one first column. No branch could predict where those end.
  std::array<std::uint8_t, kBlock + 1> starts;
  std::array<std::uint8_t, kBlock> runOf;
  std::size_t runs = 0;
  std::uint32_t lastKey = 0;
  for (std::size_t at = 0; at < guesses.size(); ++at) {
    const std::uint32_t key = set.keyOf<kWidth>(tupleAt(at));
    starts[runs] = at;
    runs += key != std::exchange(lastKey, key) ? 1 : 0;
    runOf[at] = runs;
  }
  for (std::size_t run = 0; run < runs; ++run) directory_.prefetch(set.keyOf<kWidth>(tupleAt(starts[run])));
  std::array<RowSet::Slots, kBlock + 1> sets;
  for (std::size_t run = 0; run < runs; ++run) {
    sets[run + 1] = RowSet::slotsOf(directory_.find(set.keyOf<kWidth>(tupleAt(starts[run]))));
    set.aim<kWidth>(sets[run + 1], tupleAt(starts[run]));
  }
  const Rows::View<kWidth> rows(table_.rows_);
  for (std::size_t at = 0; at < guesses.size(); ++at) {
    guesses[at] = set.guess<kWidth>(sets[runOf[at]], tupleAt(at));
    rows.prefetch(guesses[at] & -static_cast<RowId>(guesses[at] != kNoRow));
  }
}

template <std::size_t kWidth>
[[gnu::noinline]] void ShardWriter::change(RowId row, const Term* record) {
  RowState& state = table_.rows_.state(row);
  RowState counted = state;
  if (!counted.tryToCount(isFirm(record, state), change_)) {
    outcome_.unwritten.insert(outcome_.unwritten.end(), record, record + 1 + table_.set_.width<kWidth>());
    return;
  }
  if (!table_.isTrailed(row)) {
    shard_.before.push_back({row, state, {state.firm, state.loose}});
    counted.trailed = 1;
  }
  state = counted;
  if (state.queued || !(state.visible ? table_.shouldFall(row) : state.shouldRise())) return;
  (state.visible ? outcome_.toFall : outcome_.toRise).push_back({table_.id(), row});
  state.queued = 1;
}

template <std::size_t kWidth>
[[gnu::always_inline]] inline void ShardWriter::writeUnguessed(const Term* record) {
  RowSet& set = table_.set_;
  const std::size_t width = set.width<kWidth>();
  const Term* tuple = record + 1;
  SpareRows& spare = shard_.spare;
  if (change_ < 0 || spare.empty()) [[unlikely]] {
    if (const RowId row = set.find(tuple); row != kNoRow) return change<kWidth>(row, record);
    outcome_.unwritten.insert(outcome_.unwritten.end(), record, tuple + width);
    return;
  }
  const std::uint32_t key = set.keyOf<kWidth>(tuple);
  if (lastBlock_ == nullptr || lastBlock_->key != key) lastBlock_ = &directory_.insert(key);
  const RowId row = spare.next();
  if (const RowId known = set.findOrInsert<kWidth>(*lastBlock_, tuple, row); known != row) {
    return change<kWidth>(known, record);
  }
  spare.takeNext();
  const Rows::View<kWidth> rows(table_.rows_);
  const std::uint64_t support = record->bits() == 0 ? bitsOf({.firm = 1}) : bitsOf({.loose = 1});
  const std::uint64_t trailed = row < table_.firstNew_ ? bitsOf({.trailed = 1}) : 0;
  rows.state(row) = std::bit_cast<RowState>(bitsOf({.queued = 1}) | support | trailed);
  for (std::size_t at = 0; at < width; ++at) rows.columns(row)[at] = tuple[at];
  outcome_.toRise.emplace_back() = {table_.id(), row};
}

template <std::size_t kWidth>
void ShardWriter::writeBlocks(std::span<const Term> records) {
  const RowSet& set = table_.set_;
  const std::size_t stride = set.width<kWidth>() + 1;
  const Rows::View<kWidth> rows(table_.rows_);
  const RowId firstNew = table_.firstNew_;
  const std::uint64_t needsNoQueue = change_ > 0 ? bitsOf({.visible = 1, .queued = 1}) : 0;
  const std::uint64_t nearlyWide = bitsOf({.firm = RowState::kWide / 2 + 1, .loose = RowState::kWide / 2 + 1});
  std::array<RowId, kBlock> space;
  for (const Term* record = records.data(); record != records.data() + records.size();) {
    const std::size_t left = static_cast<std::size_t>(records.data() + records.size() - record) / stride;
    const std::span<RowId> guesses = std::span(space).first(std::min(kBlock, left));
    guessRows<kWidth>(record, guesses);
    for (const RowId row : guesses) {
      const Term* own = std::exchange(record, record + stride);
      if (row == kNoRow || !set.restEquals<kWidth>(rows.columns(row), own + 1)) {
        writeUnguessed<kWidth>(own);
        continue;
      }
      // Most supports just count, in one addition.
      const RowState state = rows.state(row);
      const std::uint64_t bits = bitsOf(state);
      if ((bits & needsNoQueue) == 0 || (bits & nearlyWide) != 0 || (row < firstNew && !state.trailed)) [[unlikely]] {
        change<kWidth>(row, own);
        continue;
      }
      const std::uint64_t ifFirm = -static_cast<std::uint64_t>(isFirm(own, state));
      const std::uint64_t loose = bitsOf({.loose = 1});
      rows.state(row) = std::bit_cast<RowState>(bits + loose + ((bitsOf({.firm = 1}) - loose) & ifFirm));
    }
  }
}

void ShardWriter::write(std::span<const Term> records) {
  switch (table_.rows_.arity()) {
    case 1:
      return writeBlocks<1>(records);
    case 2:
      return writeBlocks<2>(records);
    case 3:
      return writeBlocks<3>(records);
    default:
      return writeBlocks<kAnyWidth>(records);
  }
}

}  // namespace retex::rete
