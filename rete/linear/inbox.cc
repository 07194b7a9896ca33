#include "rete/linear/inbox.h"

#include <algorithm>
#include <new>

#include "rete/linear/prefetch.h"

namespace retex::rete::linear {
namespace {

constexpr std::uint32_t kBurstClass = 3;

constexpr std::size_t bytesOfClass(std::uint32_t sizeClass) { return std::size_t{128} << sizeClass; }
constexpr std::uint32_t roomOfClass(std::uint32_t sizeClass) {
  return (bytesOfClass(sizeClass) - sizeof(Chunk)) / sizeof(Word);
}
std::uint32_t classAfter(const Chunk& chunk) { return std::min(chunk.sizeClass + 1, kBurstClass); }

}  // namespace

Chunk* ChunkPool::take(std::size_t words, const Chunk* previous) {
  std::uint32_t sizeClass = previous == nullptr ? 0 : classAfter(*previous);
  while (roomOfClass(sizeClass) < words) ++sizeClass;
  FreeList& list = free_[sizeClass];
  Chunk* chunk = list.first != nullptr ? list.first : refill(sizeClass);
  prefetchBytes(chunk, bytesOfClass(std::min(sizeClass, kBurstClass)));
  list.first = chunk->next;
  list.surplus -= list.surplus == 0 ? 0 : 1;
  Word* start = reinterpret_cast<Word*>(chunk + 1);
  *chunk = {nullptr, start, start, roomOfClass(sizeClass), sizeClass};
  return chunk;
}

void ChunkPool::give(Chunk* chunk) {
  constexpr std::uint32_t kMostSurplus = 1024;
  FreeList& list = free_[chunk->sizeClass];
  chunk->next = std::exchange(list.first, chunk);
  if (++list.surplus < kMostSurplus) return;
  const std::scoped_lock lock(depot_->mutex);
  depot_->spareLists[chunk->sizeClass].push_back(std::exchange(list, {}).first);
}

/// Gives a list of free chunks.
Chunk* ChunkPool::refill(std::uint32_t sizeClass) {
  const std::size_t bytes = bytesOfClass(sizeClass);
  const std::scoped_lock lock(depot_->mutex);
  if (std::vector<Chunk*>& spare = depot_->spareLists[sizeClass]; !spare.empty()) {
    Chunk* list = spare.back();
    spare.pop_back();
    return list;
  }
  if (left_ < bytes) {
    constexpr std::size_t kSmallSlab = 64 << 10;
    constexpr std::size_t kLargeSlab = 4 << 20;
    constexpr std::size_t kSmallSlabs = 8;
    left_ = std::max(bytes, depot_->slabs.size() < kSmallSlabs ? kSmallSlab : kLargeSlab);
    next_ = depot_->slabs.emplace_back(left_).at<std::byte>(0);
  }
  constexpr std::size_t kBytesAtOnce = 8 << 10;
  Chunk* list = nullptr;
  for (std::size_t count = std::max<std::size_t>(1, std::min(left_, kBytesAtOnce) / bytes); count > 0; --count) {
    left_ -= bytes;
    list = new (std::exchange(next_, next_ + bytes)) Chunk{list};
  }
  return list;
}

Word* Inbox::append(std::uint32_t words, ChunkPool& pool) {
  if (Word* place = tryAppend(words)) return place;
  Chunk* chunk = pool.take(words, last_);
  (last_ == nullptr ? first_ : last_->next) = chunk;
  last_ = chunk;
  return tryAppend(words);
}

void Inbox::append(Inbox& later) {
  if (later.empty()) return;
  (last_ == nullptr ? first_ : last_->next) = later.first_;
  last_ = std::exchange(later, {}).last_;
}

void Inbox::dropFirstChunk(ChunkPool& pool) {
  pool.give(std::exchange(first_, first_->next));
  if (first_ == nullptr) last_ = nullptr;
}

void Inbox::prefetchSecondChunk() const {
  if (first_->next != nullptr) prefetchBytes(first_->next, bytesOfClass(classAfter(*first_)));
}

}  // namespace retex::rete::linear
