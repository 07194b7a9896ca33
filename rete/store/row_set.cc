#include "rete/store/row_set.h"

namespace retex::rete {

void RowSet::grow(Block& block) const {
  // Growing reads every row again, so the smallest sets, where room is cheap, skip a size.
  Block larger = block.larger(block.doublings == 0 ? 2 : 1);
  larger.size = block.size;
  std::uint32_t* const target = larger.words();
  const std::uint32_t doublings = larger.doublings;
  const std::uint32_t mask = larger.capacity() - 1;
  const Rows::View view(rows_);
  constexpr std::size_t kAtOnce = 128;
  std::array<RowId, kAtOnce + 1> rows;
  for (std::span<const std::uint32_t> left(block.words(), block.capacity()); !left.empty();) {
    const std::span<const std::uint32_t> slots = left.first(std::min(kAtOnce, left.size()));
    left = left.subspan(slots.size());
    std::size_t count = 0;
    for (const std::uint32_t slot : slots) {
      rows[count] = rowOf(slot);
      count += slot == 0 ? 0 : 1;
    }
    for (const RowId row : std::span(rows).first(count)) view.prefetch(row);
    for (const RowId row : std::span(rows).first(count)) {
      const std::uint32_t hash = hashOf(view.columns(row));
      std::uint32_t at = homeOf(hash, doublings);
      while (target[at] != 0) at = (at + 1) & mask;
      target[at] = slotOf(hash, row);
    }
  }
  block.release();
  block = larger;
}

void RowSet::erase(RowId row) {
  const Term* tuple = rows_.columns(row);
  Directory& directory = directory_.of(keyOf(tuple));
  Block& block = *directory.find(keyOf(tuple));
  block.size = block.size - 1U;
  if (block.size == 0) return directory.erase(block);
  const std::span<std::uint32_t> slots(block.words(), block.capacity());
  const auto home = [&](std::uint32_t slot) { return homeOf(hashOf(rows_.columns(rowOf(slot))), block.doublings); };
  std::uint32_t at = homeOf(hashOf(tuple), block.doublings);
  while (rowOf(slots[at]) != row) at = (at + 1) & (block.capacity() - 1);
  closeHole(
      slots, at, [](std::uint32_t slot) { return slot == 0; }, home);
}

void RowSet::compact() {
  directory_.forEach([](Directory& part) { part.compact(); });
}

}  // namespace retex::rete
