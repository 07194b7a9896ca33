#include "rete/store/index.h"

#include <algorithm>

namespace retex::rete {

Index::Index(const Rows& rows, ColumnMask mask) : rows_(rows), mask_(mask), members_(rows.size()) {
  for (std::uint32_t column = 0; column < kMaskColumns; ++column) {
    if ((mask >> column & 1) != 0) columns_.push_back(column);
  }
  for (RowId row = 0; row < rows.size(); ++row) {
    if (!rows.state(row).visible) continue;
    noteRisen(row);
    if (unfiled_.size() == kKeptCapacity) fileAll();
  }
}

std::uint32_t Index::keyOf(RowId row) const {
  return key([&](std::size_t at) { return rows_.columns(row)[columns_[at]]; });
}

void Index::file(RowId row) {
  Block& block = directory_.insert(keyOf(row));
  if (block.size == block.capacity()) {
    Block larger = block.larger(block.doublings == 0 ? 2 : 1);
    std::copy_n(block.words(), block.size, larger.words());
    larger.size = block.size;
    block.release();
    block = larger;
  }
  block.words()[block.size++] = row;
}

void Index::fileAll() {
  std::size_t filed = 0;
  try {
    for (; filed < unfiled_.size(); ++filed) {
      const std::span<const RowId> ahead = std::span(unfiled_).subspan(filed);
      if (ahead.size() > 2 * kLookAhead) directory_.prefetch(keyOf(ahead[2 * kLookAhead]));
      if (const Block* block = ahead.size() > kLookAhead ? directory_.find(keyOf(ahead[kLookAhead])) : nullptr) {
        __builtin_prefetch(block->words() + block->size);
      }
      file(unfiled_[filed]);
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
