#include "rete/store/index.h"

#include <algorithm>

namespace retex::rete {

Index::Index(const Rows& rows, ColumnMask mask) : rows_(rows), mask_(mask), members_(rows.size()) {
  for (std::uint32_t column = 0; column < kMaskColumns; ++column) {
    if ((mask >> column & 1) != 0) columns_.push_back(column);
  }
  std::array<RowId, kFiledAtOnce> visible;
  for (RowId row = 0; row < rows.size();) {
    std::size_t count = 0;
    for (; count < kFiledAtOnce && row < rows.size(); ++row) {
      if (!rows.state(row).visible) continue;
      visible[count++] = row;
      members_[row] = true;
    }
    file(std::span(visible).first(count), count);
  }
}

void Index::file(std::span<const RowId> rows, std::size_t& filed) {
  directory_.reserve(rows.size());  // So that no block moves.
  std::array<std::uint32_t, kFiledAtOnce> keys;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const Term* values = rows_.columns(rows[at]);
    keys[at] = key([&](std::size_t column) { return values[columns_[column]]; });
    directory_.prefetch(keys[at]);
  }
  std::array<Block*, kFiledAtOnce> blocks;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    blocks[at] = &directory_.insert(keys[at]);
    fetchAhead(blocks[at]->words() + blocks[at]->size);
  }
  for (std::size_t at = 0; at < rows.size(); ++at, ++filed) {
    Block& block = *blocks[at];
    if (block.size == block.capacity()) [[unlikely]] {
      Block larger = block.larger(block.doublings == 0 ? 2 : 1);
      std::copy_n(block.words(), block.size, larger.words());
      larger.size = block.size;
      block.release();
      block = larger;
    }
    block.words()[block.size++] = rows[at];
  }
}

void Index::fileAll() {
  std::size_t filed = 0;
  try {
    while (filed < unfiled_.size()) {
      file(std::span(unfiled_).subspan(filed, std::min(kFiledAtOnce, unfiled_.size() - filed)), filed);
    }
  } catch (...) {
    unfiled_.erase(unfiled_.begin(), unfiled_.begin() + static_cast<std::ptrdiff_t>(filed));
    throw;
  }
  unfiled_.clear();
  if (unfiled_.capacity() > kKeptCapacity) unfiled_.shrink_to_fit();
}

bool Index::forgetIfStale(RowId row) {
  if (rows_.state(row).visible) return false;
  members_[row] = false;
  return true;
}

void Index::dropStale(Block& block) {
  RowId* rows = block.words();
  block.size = std::remove_if(rows, rows + block.size, [this](RowId row) { return forgetIfStale(row); }) - rows;
}

void Index::sweep() {
  std::erase_if(unfiled_, [this](RowId row) { return forgetIfStale(row); });
  for (Block& block : directory_.entries()) dropStale(block);
  directory_.compact();
}

}  // namespace retex::rete
