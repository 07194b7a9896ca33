#include "rete/store/row_set.h"

namespace retex::rete {

void RowSet::place(Block& block, std::uint32_t hash, RowId row) {
  std::uint32_t* slots = block.words();
  const std::uint32_t mask = block.capacity() - 1;
  std::uint32_t at = hash & mask;
  while (slots[at] != 0) at = (at + 1) & mask;
  slots[at] = (hash & ~kMaxRows) | (row + 1);
  ++block.size;
}

void RowSet::grow(Block& block) const {
  // Growing reads every row again, so small sets, where room is cheap, skip a size.
  Block larger = block.larger(block.doublings < 4 ? 2 : 1);
  const std::span<const std::uint32_t> slots(block.words(), block.capacity());
  for (const std::uint32_t slot : slots) {
    if (slot != 0) rows_.prefetch(rowOf(slot));
  }
  for (const std::uint32_t slot : slots) {
    if (slot != 0) place(larger, hashOf(rows_.columns(rowOf(slot))), rowOf(slot));
  }
  block.release();
  block = larger;
}

void RowSet::insert(const Term* tuple, RowId row) {
  Block& block = directory_.insert(keyOf(tuple));
  if (block.size >= block.capacity() - block.capacity() / 4) grow(block);
  place(block, hashOf(tuple), row);
}

RowId RowSet::findOrInsert(const Term* tuple, RowId row) {
  Block& block = directory_.insert(keyOf(tuple));
  const std::uint32_t hash = hashOf(tuple);
  if (const RowId known = findIn(block, hash, tuple); known != kNoRow) return known;
  if (block.size >= block.capacity() - block.capacity() / 4) grow(block);
  place(block, hash, row);
  return row;
}

void RowSet::erase(RowId row) {
  const Term* tuple = rows_.columns(row);
  Block& block = *directory_.find(keyOf(tuple));
  block.size = block.size - 1U;
  if (block.size == 0) return directory_.erase(block);
  const std::span<std::uint32_t> slots(block.words(), block.capacity());
  const std::uint32_t mask = block.capacity() - 1;
  std::uint32_t at = hashOf(tuple) & mask;
  while (rowOf(slots[at]) != row) at = (at + 1) & mask;
  closeHole(
      slots, at, [](std::uint32_t slot) { return slot == 0; },
      [&](std::uint32_t slot) { return hashOf(rows_.columns(rowOf(slot))) & mask; });
}

}  // namespace retex::rete
