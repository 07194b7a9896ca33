#pragma once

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

  explicit RowSet(const Rows& rows) : rows_(rows) {}

  [[nodiscard]] RowId find(const Term* tuple) const {
    const Block* block = directory_.find(keyOf(tuple));
    return block == nullptr ? kNoRow : findIn(*block, hashOf(tuple), tuple);
  }

  /// Appends the rows, visible or not, that have this first column.
  template <class List>
  void appendStartingWith(Term first, List& found) const {
    const Block* block = directory_.find(first.value());
    if (block == nullptr) return;
    for (const std::uint32_t slot : std::span(block->words(), block->capacity())) {
      if (slot == 0) continue;
      found.push_back(rowOf(slot));
      rows_.prefetch(rowOf(slot));
    }
  }

  /// Files `tuple`, which is absent, under a row that will hold it.
  void insert(const Term* tuple, RowId row);
  /// The row that has `tuple`. If there is none, it does as `insert`, in the same look.
  RowId findOrInsert(const Term* tuple, RowId row);
  void erase(RowId row);
  [[nodiscard]] std::size_t bytes() const { return directory_.bytes(); }
  void compact() { directory_.compact(); }

  /// A lookup in stages, each of which fetches what the next one reads. Many that go through the stages together miss
  /// the cache at the same time. The set must not change between `aim` and `guess`.
  struct Lookup {
    const std::uint32_t* slots;
    std::uint32_t mask;
    std::uint32_t hash;
    RowId row;  ///< Likely the one, or none.
  };
  void prepare(const Term* tuple) const { directory_.prefetch(keyOf(tuple)); }
  /// `sameKey`, if not null, is an aimed lookup with the same first column. `kPairs` promises that rows have two
  /// columns.
  template <bool kPairs>
  void aim(const Term* tuple, Lookup& lookup, const Lookup* sameKey) const {
    static constexpr std::uint32_t kNoSlots = 0;
    if (sameKey != nullptr) {
      lookup.slots = sameKey->slots;
      lookup.mask = sameKey->mask;
    } else if (const Block* block = directory_.find(keyOf(tuple))) {
      lookup = {block->words(), block->capacity() - 1};
    } else {
      lookup = {&kNoSlots, 0};
    }
    lookup.hash = hashOf<kPairs>(tuple);
    __builtin_prefetch(lookup.slots + (lookup.hash & lookup.mask));
  }
  void guess(Lookup& lookup) const {
    lookup.row = kNoRow;
    for (std::uint32_t at = lookup.hash, tries = 0; tries <= lookup.mask; ++at, ++tries) {
      const std::uint32_t slot = lookup.slots[at & lookup.mask];
      if (slot == 0) return;
      if ((slot ^ lookup.hash) >> kRowBits != 0) continue;
      lookup.row = rowOf(slot);
      return rows_.prefetch(lookup.row);
    }
  }
  template <bool kPairs>
  [[nodiscard]] bool confirm(const Term* tuple, const Lookup& lookup) const {
    return lookup.row != kNoRow && restEquals<kPairs>(lookup.row, tuple);
  }

 private:
  static RowId rowOf(std::uint32_t slot) { return (slot & kMaxRows) - 1; }
  static void place(Block& block, std::uint32_t hash, RowId row);

  [[nodiscard]] std::uint32_t keyOf(const Term* tuple) const { return rows_.arity() == 0 ? 1 : tuple[0].value(); }
  template <bool kPairs = false>
  [[nodiscard]] std::uint32_t hashOf(const Term* tuple) const {
    if (kPairs || rows_.arity() == 2) return static_cast<std::uint32_t>(mixHash(0, tuple[1].value()));
    std::uint64_t hash = 0;
    for (std::size_t column = 1; column < rows_.arity(); ++column) hash = mixHash(hash, tuple[column].value());
    return static_cast<std::uint32_t>(hash);
  }
  template <bool kPairs = false>
  [[nodiscard]] bool restEquals(RowId row, const Term* tuple) const {
    const Term* columns = rows_.columns(row);
    if (kPairs || rows_.arity() == 2) return columns[1] == tuple[1];
    for (std::size_t column = 1; column < rows_.arity(); ++column) {
      if (columns[column] != tuple[column]) return false;
    }
    return true;
  }
  [[nodiscard]] RowId findIn(const Block& block, std::uint32_t hash, const Term* tuple) const {
    const std::uint32_t* slots = block.words();
    const std::uint32_t mask = block.capacity() - 1;
    for (std::uint32_t at = hash, tries = 0; tries <= mask; ++at, ++tries) {
      const std::uint32_t slot = slots[at & mask];
      if (slot == 0) break;
      if ((slot ^ hash) >> kRowBits == 0 && restEquals(rowOf(slot), tuple)) return rowOf(slot);
    }
    return kNoRow;
  }
  void grow(Block& block) const;

  const Rows& rows_;
  Directory directory_;
};

}  // namespace retex::rete
