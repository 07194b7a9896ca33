#pragma once

#include <array>
#include <mutex>

#include "rete/linear/heap.h"
#include "rete/store/flat_bytes.h"

namespace retex::rete::linear {

/// A message is a header and then the values of a fact. The header has the predicate in its low half, and in its high
/// half a stamp that all messages of one firing share.
constexpr Word kNextStamp = Word{1} << 32;
inline std::uint32_t predicateOfMessage(Word header) { return static_cast<std::uint32_t>(header); }
inline bool haveOneStamp(Word header, Word other) { return (header ^ other) < kNextStamp; }

/// Stands before its words, which are whole messages, and at least one.
struct Chunk {
  Chunk* next;
  Word* begin;
  Word* end;
  std::uint32_t room;  ///< Words after `end`.
  std::uint32_t sizeClass;
};

/// One thread's supply of chunks. The last to be freed is used first, while it is in the cache.
class ChunkPool {
 public:
  static constexpr std::uint32_t kClasses = 24;

  /// Owns the memory of all pools, and evens out those that mostly free and those that mostly take.
  struct Depot {
    std::mutex mutex;
    std::vector<FlatBytes> slabs;
    std::array<std::vector<Chunk*>, kClasses> spareLists;
  };

  explicit ChunkPool(Depot& depot) : depot_(&depot) {}

  /// An empty chunk with room for `words`, and larger than `previous` unless that is large enough for a long burst.
  Chunk* take(std::size_t words, const Chunk* previous);
  void give(Chunk* chunk);

 private:
  struct FreeList {
    Chunk* first = nullptr;
    std::uint32_t surplus = 0;
  };

  Chunk* refill(std::uint32_t sizeClass);

  Depot* depot_;
  std::array<FreeList, kClasses> free_;
  std::byte* next_ = nullptr;
  std::size_t left_ = 0;
};

/// The messages that wait for one node, oldest first. It does not own its chunks.
class Inbox {
 public:
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] Chunk* first() const { return first_; }

  /// Null if that takes another chunk. The caller fills the words.
  Word* tryAppend(std::uint32_t words) {
    if (last_ == nullptr || last_->room < words) return nullptr;
    last_->room -= words;
    return std::exchange(last_->end, last_->end + words);
  }
  Word* append(std::uint32_t words, ChunkPool& pool);
  /// Moves all of `later` to the end.
  void append(Inbox& later);
  void dropFirstChunk(ChunkPool& pool);
  /// Fetches the words that are likely to follow those of the first chunk.
  void prefetchSecondChunk() const;

 private:
  Chunk* first_ = nullptr;
  Chunk* last_ = nullptr;
};

}  // namespace retex::rete::linear
