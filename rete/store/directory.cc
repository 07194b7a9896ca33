#include "rete/store/directory.h"

#include <algorithm>
#include <bit>

namespace retex::rete {

Block Block::larger(unsigned moreDoublings) const {
  Block block{};
  block.key = key;
  block.doublings = doublings + moreDoublings;
  block.outside = new std::uint32_t[block.capacity()]();
  return block;
}

void Block::release() {
  if (doublings != 0) delete[] outside;
  *this = {};
}

Directory::~Directory() {
  for (Block& block : entries()) {
    if (block.key != 0) block.release();
  }
}

void Directory::reserve(std::size_t more) {
  std::size_t capacity = entries().size();
  while ((size_ + more) * 8 > capacity * 5) capacity *= 2;
  if (capacity != entries().size()) rehash(capacity);
}

Block& Directory::claim(std::uint32_t key) {
  if ((std::size_t{size_} + 1) * 8 > entries().size() * 5) reserve(1);
  Block* block = probe(key);
  block->key = key;
  ++size_;
  return *block;
}

void Directory::erase(Block& block) {
  block.release();
  --size_;
  closeHole(
      entries(), &block - entries().data(), [](const Block& entry) { return entry.key == 0; },
      [this](const Block& entry) { return home(entry.key); });
}

std::size_t Directory::bytes() const {
  std::size_t total = entries().size_bytes();
  for (const Block& block : entries()) total += block.doublings == 0 ? 0 : block.capacity() * sizeof(std::uint32_t);
  return total;
}

void Directory::compact() {
  const auto used = std::ranges::count_if(entries(), [](const Block& block) { return block.size != 0; });
  rehash(std::max<std::size_t>(kFirstCapacity, std::bit_ceil(static_cast<std::size_t>(used) * 2)));
}

void Directory::rehash(std::size_t capacity) {
  const std::span<Block> old = entries();
  const FlatBytes oldBytes = std::exchange(bytes_, FlatBytes(capacity * sizeof(Block)));
  mask_ = capacity - 1;
  shift_ = 64 - std::countr_zero(capacity);
  size_ = 0;
  for (Block& block : old) {
    if (block.size == 0) {
      block.release();
    } else {
      *probe(block.key) = block;
      ++size_;
    }
  }
}

void ShardedDirectory::split() {
  if (shards_) return;
  auto shards = std::make_unique<std::array<Shard, kShards>>();
  std::array<std::size_t, kShards> sizes{};
  for (const Block& block : whole_.entries()) sizes[shardOf(block.key)] += block.key == 0 ? 0 : 1;
  for (std::size_t shard = 0; shard < kShards; ++shard) (*shards)[shard].part.reserve(sizes[shard]);
  shards_ = std::move(shards);
  for (Block& block : whole_.entries()) {
    if (block.key == 0) continue;
    Block& moved = of(block.key).insert(block.key);
    moved = std::exchange(block, {});
  }
  whole_.compact();
}

std::size_t ShardedDirectory::bytes() const {
  std::size_t total = 0;
  forEach([&](const Directory& part) { total += part.bytes(); });
  return total;
}

}  // namespace retex::rete
