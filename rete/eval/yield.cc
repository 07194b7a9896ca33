#include "rete/eval/yield.h"

#include <algorithm>

namespace retex::rete {

std::span<Term> TermArena::take(std::size_t count) {
  constexpr std::size_t kBlockTerms = 1 << 14;
  if (left_.size() < count) {
    if (usedBlocks_ == blocks_.size()) blocks_.emplace_back();
    std::vector<Term>& block = blocks_[usedBlocks_];
    block.resize(std::max({block.size(), kBlockTerms, count}));
    left_ = block;
    ++usedBlocks_;
  }
  return std::exchange(left_, left_.subspan(count)).first(count);
}

void TermArena::clear() {
  usedBlocks_ = 0;
  left_ = {};
}

void Records::addSegment(std::size_t count, TermArena& arena) {
  constexpr std::size_t kLeast = 96;
  constexpr std::size_t kMost = 1536;
  const std::span<Term> segment = arena.take(std::max(count, std::clamp(3 * termCount(), kLeast, kMost)));
  if (begin_ != end_) full_.emplace_back(begin_, end_);
  fullTerms_ = termCount();
  begin_ = end_ = segment.data();
  limit_ = begin_ + segment.size();
}

void Records::clear() {
  begin_ = end_ = limit_ = nullptr;
  fullTerms_ = 0;
  full_.clear();
}

Yield::Lane& Yield::find(Table& table, Priority priority) {
  const std::uint64_t head = std::uint64_t{table.id()} << 32 | priority;
  if (const auto found = byHead_.find(head); found != byHead_.end()) return *found->second;
  if (lanes_.size() == byHead_.size()) lanes_.push_back(std::make_unique<Lane>());
  Lane& lane = *lanes_[byHead_.size()];
  lane.table = &table;
  lane.priority = priority;
  byHead_.emplace(head, &lane);
  return lane;
}

void Yield::clear() {
  for (const std::unique_ptr<Lane>& lane : lanes()) {
    for (Records& shard : lane->shards) shard.clear();
  }
  arena.clear();
  byHead_.clear();
  recent_ = {};
}

}  // namespace retex::rete
