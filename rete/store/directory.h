#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "rete/store/flat_bytes.h"

namespace retex::rete {

/// The words that belong to one key. Two fit in place, so a key with few rows costs one cache line.
struct Block {
  static constexpr std::uint32_t kInPlace = 2;
  static constexpr std::uint32_t kMaxSize = (1U << 27) - 1;

  std::uint32_t key;  ///< 0: this entry of the directory is empty.
  std::uint32_t size : 27;
  std::uint32_t doublings : 5;
  union {
    std::array<std::uint32_t, kInPlace> inPlace;
    std::uint32_t* outside;
  };

  [[nodiscard]] std::uint32_t capacity() const { return kInPlace << doublings; }
  [[nodiscard]] std::uint32_t* words() { return doublings == 0 ? inPlace.data() : outside; }
  [[nodiscard]] const std::uint32_t* words() const { return doublings == 0 ? inPlace.data() : outside; }

  /// An empty block for the same key, zeroed, with this many more doublings. The caller refills it.
  [[nodiscard]] Block larger(unsigned moreDoublings) const;
  void release();
};

/// A hash table from non-zero keys to blocks. `insert` and `erase` move blocks.
class Directory {
 public:
  Directory() = default;
  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;
  ~Directory();

  [[nodiscard]] Block* find(std::uint32_t key) const {
    Block* block = probe(key);
    return block->key == 0 ? nullptr : block;
  }
  Block& insert(std::uint32_t key) {
    Block* block = probe(key);
    return block->key == 0 ? claim(key) : *block;
  }
  void erase(Block& block);
  void prefetch(std::uint32_t key) const { __builtin_prefetch(&entries()[home(key)]); }

  [[nodiscard]] std::size_t bytes() const;
  /// Empty ones too.
  [[nodiscard]] std::span<Block> entries() const { return {bytes_.at<Block>(0), std::size_t{mask_} + 1}; }
  /// Drops the blocks of size 0, and fits the table to the others.
  void compact();

 private:
  static constexpr std::uint32_t kFirstCapacity = 4;
  static constexpr unsigned kRunBits = 2;

  /// Terms are numbered as they are met and often used in that order, so four neighbours share a cache line.
  [[nodiscard]] std::uint32_t home(std::uint32_t key) const {
    const auto run = static_cast<std::uint32_t>(((key >> kRunBits) * 0x9E3779B97F4A7C15ULL) >> 32);
    return ((run << kRunBits) + ((key + (run >> 30)) & ((1U << kRunBits) - 1))) & mask_;
  }
  [[nodiscard]] Block* probe(std::uint32_t key) const {
    Block* blocks = bytes_.at<Block>(0);
    std::uint32_t at = home(key);
    while (blocks[at].key != key && blocks[at].key != 0) at = (at + 1) & mask_;
    return &blocks[at];
  }
  Block& claim(std::uint32_t key);
  void rehash(std::size_t capacity);

  FlatBytes bytes_{kFirstCapacity * sizeof(Block)};
  std::uint32_t mask_ = kFirstCapacity - 1;
  std::uint32_t size_ = 0;
};

/// Empties `slots[hole]` of a linearly probed table, and moves back the entries that were pushed past it.
template <class Slot, class IsEmpty, class Home>
void closeHole(std::span<Slot> slots, std::size_t hole, IsEmpty isEmpty, Home home) {
  const std::size_t mask = slots.size() - 1;
  slots[hole] = {};
  for (std::size_t at = (hole + 1) & mask; !isEmpty(slots[at]); at = (at + 1) & mask) {
    if (((at - home(slots[at])) & mask) >= ((at - hole) & mask)) {
      slots[hole] = std::exchange(slots[at], {});
      hole = at;
    }
  }
}

}  // namespace retex::rete
