#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>

#include "rete/store/flat_bytes.h"

namespace retex::rete {

/// The words that belong to one key. Two fit in place, so a key with few rows costs one cache line.
struct Block {
  static constexpr std::uint32_t kInPlace = 2;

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

/// Threads divide a table among them by the *shard* of each row's first column.
constexpr unsigned kShardBits = 5;
constexpr std::size_t kShards = std::size_t{1} << kShardBits;
/// Terms are numbered as they are met and often used in that order, so four neighbours stay together.
constexpr unsigned kRunBits = 2;
constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15ULL;
constexpr std::size_t shardOf(std::uint32_t key) { return ((key >> kRunBits) * kGoldenRatio) >> (64 - kShardBits); }

/// A hash table from non-zero keys to blocks. `insert` and `erase` move blocks.
class Directory {
 public:
  /// The keys of one shard agree in the top bits of their products, so it takes the next ones.
  explicit Directory(bool isShard = false) : multiplier_(kGoldenRatio << (isShard ? kShardBits : 0)) {}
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
  void prefetch(std::uint32_t key) const { fetchAhead(&entries()[home(key)]); }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const;
  /// Empty ones too.
  [[nodiscard]] std::span<Block> entries() const { return {bytes_.at<Block>(0), std::size_t{mask_} + 1}; }
  /// Drops the blocks of size 0, and fits the table to the others.
  void compact();
  /// Makes room, so that inserting so many more keys cannot fail.
  void reserve(std::size_t more);

 private:
  static constexpr std::uint32_t kFirstCapacity = 4;

  /// A run of keys shares a cache line. The top bits of the product spread consecutive runs with almost no collision.
  [[nodiscard]] std::uint32_t home(std::uint32_t key) const {
    return static_cast<std::uint32_t>(((key >> kRunBits) * multiplier_) >> shift_) ^ (key & ((1U << kRunBits) - 1));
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
  std::uint64_t multiplier_;
  std::uint32_t shift_ = 64 - std::countr_zero(kFirstCapacity);
  std::uint32_t mask_ = kFirstCapacity - 1;
  std::uint32_t size_ = 0;
};

/// One directory until it is split, and then one for each shard. Threads may then change different shards at once.
class ShardedDirectory {
 public:
  [[nodiscard]] Directory& of(std::uint32_t key) const { return shards_ ? (*shards_)[shardOf(key)].part : whole_; }
  /// One that has grown large splits by itself, while that is still cheap.
  Block& insert(std::uint32_t key) {
    constexpr std::size_t kMostUnsplit = 2048;
    if (whole_.size() == kMostUnsplit) split();
    return of(key).insert(key);
  }
  void split();
  /// After `split`.
  [[nodiscard]] Directory& shard(std::size_t number) const { return (*shards_)[number].part; }
  template <class Visit>
  void forEach(const Visit& visit) const {
    if (!shards_) return visit(whole_);
    for (Shard& shard : *shards_) visit(shard.part);
  }
  [[nodiscard]] std::size_t bytes() const;

 private:
  struct alignas(64) Shard {
    Directory part{true};
  };

  std::unique_ptr<std::array<Shard, kShards>> shards_;
  mutable Directory whole_;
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
