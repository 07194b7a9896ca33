#pragma once

#include <bit>

#include "rete/store/directory.h"
#include "rete/store/rows.h"

namespace retex::rete {

/// Finds a row by all its columns.
///
/// Each value of the first column has a small hash set of its own. Rules tend to derive many facts about one subject
/// together, and that subject's set then stays in the cache. A slot is `tag:5 | row + 1`, or 0.
class RowSet {
 public:
  static constexpr unsigned kRowBits = 27;
  static constexpr RowId kMaxRows = (1U << kRowBits) - 1;
  static constexpr std::uint32_t kKeyOfNoColumns = 1;

  explicit RowSet(const Rows& rows) : rows_(rows) {}

  [[nodiscard]] RowId find(const Term* tuple) const {
    const Block* block = blockOf(keyOf(tuple));
    return block == nullptr ? kNoRow : look(*block, hashOf(tuple), tuple).row;
  }

  /// Appends the rows, visible or not, that have this first column.
  template <class List>
  void appendStartingWith(Term first, List& found) const {
    const Block* block = blockOf(first.value());
    if (block == nullptr) return;
    for (const std::uint32_t slot : std::span(block->words(), block->capacity())) {
      if (slot == 0) continue;
      found.push_back(rowOf(slot));
      rows_.prefetch(rowOf(slot));
    }
  }

  /// The row that has `tuple`. If there is none, it files `tuple` under `row`, which will hold it.
  template <std::size_t kWidth = kAnyWidth>
  RowId findOrInsert(const Term* tuple, RowId row) {
    const std::uint32_t key = keyOf<kWidth>(tuple);
    return findOrInsert<kWidth>(directory_.insert(key), tuple, row);
  }
  /// `block` is that of the tuple's first column.
  template <std::size_t kWidth>
  RowId findOrInsert(Block& block, const Term* tuple, RowId row) {
    const std::uint32_t hash = hashOf<kWidth>(tuple);
    Found found = look<kWidth>(block, hash, tuple);
    if (found.row != kNoRow) return found.row;
    if (block.size >= block.capacity() - block.capacity() / 4) [[unlikely]] {
      grow(block);
      found = look<kWidth>(block, hash, tuple);
    }
    block.words()[found.at] = slotOf(hash, row);
    ++block.size;
    return row;
  }
  void erase(RowId row);
  [[nodiscard]] std::size_t bytes() const { return directory_.bytes(); }
  void compact();
  [[nodiscard]] ShardedDirectory& directory() { return directory_; }

  /// A lookup in stages, each of which fetches what the next one reads. Many that go through the stages together miss
  /// the cache at the same time. The set must not change between `setOf` and `guess`.
  struct Slots {
    const std::uint32_t* words;
    std::uint32_t shift;
    std::uint32_t mask;
  };
  void prepare(const Term* tuple) const {
    const std::uint32_t key = keyOf(tuple);
    directory_.of(key).prefetch(key);
  }
  [[nodiscard]] Slots setOf(const Term* tuple) const { return slotsOf(blockOf(keyOf(tuple))); }
  static Slots slotsOf(const Block* block) {
    static constexpr std::uint32_t kNoSlots = 0;
    if (block == nullptr) return {&kNoSlots, 32, 0};
    return {block->words(), 31U - block->doublings, block->capacity() - 1};
  }
  template <std::size_t kWidth>
  void aim(const Slots& slots, const Term* tuple) const {
    fetchAhead(slots.words + (std::uint64_t{hashOf<kWidth>(tuple)} >> slots.shift));
  }
  /// Likely the row, or none. It has no branch, so the misses of consecutive calls overlap.
  template <std::size_t kWidth>
  [[nodiscard]] RowId guess(const Slots& slots, const Term* tuple) const {
    const std::uint32_t hash = hashOf<kWidth>(tuple);
    const std::uint64_t home = std::uint64_t{hash} >> slots.shift;
    // With the right tag, this leaves just the row. With another, it leaves more.
    const std::uint32_t first = slots.words[home] ^ slotOf(hash, kNoRow);
    const std::uint32_t second = slots.words[(home + 1) & slots.mask] ^ slotOf(hash, kNoRow);
    const RowId row = std::min(first - 1, second - 1);
    return row | -static_cast<RowId>(row >= kMaxRows);
  }
  /// Whether a row with the tuple's first column has the others too.
  template <std::size_t kWidth = kAnyWidth>
  [[nodiscard]] bool restEquals(const Term* columns, const Term* tuple) const {
    if (kWidth == kAnyWidth && rows_.arity() == 2) return columns[1] == tuple[1];
    std::uint32_t difference = 0;
    for (std::size_t column = 1; column < width<kWidth>(); ++column) {
      difference |= columns[column].bits() ^ tuple[column].bits();
    }
    return (difference & Term::kValueMask) == 0;
  }

  template <std::size_t kWidth = kAnyWidth>
  [[nodiscard]] std::uint32_t keyOf(const Term* tuple) const {
    return width<kWidth>() == 0 ? kKeyOfNoColumns : tuple[0].value();
  }
  template <std::size_t kWidth>
  [[nodiscard]] std::size_t width() const {
    return kWidth == kAnyWidth ? rows_.arity() : kWidth;
  }

 private:
  struct Found {
    RowId row;
    std::uint32_t at;  ///< Without a row: the empty slot where it belongs, if there is one.
  };

  static RowId rowOf(std::uint32_t slot) { return (slot & kMaxRows) - 1; }
  static std::uint32_t slotOf(std::uint32_t hash, RowId row) { return hash << kRowBits | (row + 1); }
  /// The top bits of a product with the golden ratio spread consecutive terms evenly, with almost no collision.
  static std::uint32_t homeOf(std::uint32_t hash, std::uint32_t doublings) { return hash >> (31 - doublings); }

  [[nodiscard]] Block* blockOf(std::uint32_t key) const { return directory_.of(key).find(key); }
  template <std::size_t kWidth = kAnyWidth>
  [[nodiscard]] std::uint32_t hashOf(const Term* tuple) const {
    if (width<kWidth>() == 2) return (tuple[1].value() * kGoldenRatio) >> 32;
    std::uint64_t hash = 0;
    for (std::size_t column = 1; column < width<kWidth>(); ++column) {
      hash = (std::rotl(hash, 32) ^ tuple[column].value()) * kGoldenRatio;
    }
    return hash >> 32;
  }
  template <std::size_t kWidth = kAnyWidth>
  [[nodiscard]] Found look(const Block& block, std::uint32_t hash, const Term* tuple) const {
    const std::uint32_t* slots = block.words();
    const std::uint32_t mask = block.capacity() - 1;
    const std::uint32_t tag = slotOf(hash, kNoRow);
    std::uint32_t at = homeOf(hash, block.doublings);
    for (std::uint32_t tries = 0; tries <= mask && slots[at] != 0; at = (at + 1) & mask, ++tries) {
      const RowId row = rowOf(slots[at]);
      if ((slots[at] ^ tag) >> kRowBits == 0 && restEquals<kWidth>(Rows::View<kWidth>(rows_).columns(row), tuple))
        return {row, at};
    }
    return {kNoRow, at};
  }
  void grow(Block& block) const;

  const Rows& rows_;
  ShardedDirectory directory_;
};

}  // namespace retex::rete
