#include "rete/terms/intern_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <limits>

#include "retex/error.h"

namespace retex::rete {
namespace {

constexpr std::size_t kLeastSlots = 16;
constexpr std::size_t kLeastBlock = 256;
constexpr std::size_t kGreatestBlock = std::size_t{1} << 20;

}  // namespace

const char* InternTable::Arena::copy(const Key& key) {
  const std::size_t alignment = key.kind == Value::Kind::Compound ? alignof(Term) : 1;
  const std::size_t needed = key.bytes.size() + alignment;
  if (blocks_.empty() || blocks_.back().capacity() - blocks_.back().size() < needed) {
    const std::size_t usual = blocks_.empty() ? kLeastBlock : std::min(2 * blocks_.back().capacity(), kGreatestBlock);
    blocks_.emplace_back().reserve(std::max(usual, needed));
  }
  std::vector<char>& block = blocks_.back();
  const std::size_t start = (block.size() + alignment - 1) & ~(alignment - 1);
  block.resize(start + key.bytes.size());
  std::ranges::copy(key.bytes, block.data() + start);
  return block.data() + start;
}

InternTable::InternTable(std::size_t limit) : limit_(limit), entries_(1), slots_(kLeastSlots) {}

std::uint32_t InternTable::hashOf(const Key& key) {
  const std::uint64_t header = std::uint64_t{key.extra} << 4 | static_cast<std::uint64_t>(key.kind);
  return static_cast<std::uint32_t>(mixHash(std::hash<std::string_view>()(key.bytes), header));
}

std::size_t InternTable::probe(const Key& key, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t position = hash & mask;; position = (position + 1) & mask) {
    const Slot slot = slots_[position];
    if (slot.index == 0) return position;
    if (slot.hash != hash) continue;
    const Key stored = at(slot.index);
    if (stored.kind == key.kind && stored.extra == key.extra && stored.bytes == key.bytes) return position;
  }
}

void InternTable::place(std::vector<Slot>& slots, Slot slot) {
  const std::size_t mask = slots.size() - 1;
  std::size_t position = slot.hash & mask;
  while (slots[position].index != 0) position = (position + 1) & mask;
  slots[position] = slot;
}

void InternTable::grow() {
  std::vector<Slot> larger(2 * slots_.size());
  for (const Slot slot : slots_) {
    if (slot.index != 0) place(larger, slot);
  }
  slots_ = std::move(larger);
}

std::uint32_t InternTable::intern(const Key& key) {
  const std::uint32_t hash = hashOf(key);
  if (const std::uint32_t known = slots_[probe(key, hash)].index; known != 0) return known;

  if (size_ + 1 >= limit_) throw Error(fmt::format("too many distinct values: an engine holds {} at most", limit_ - 1));
  if (key.bytes.size() > std::numeric_limits<std::uint32_t>::max()) throw Error("a value is longer than 4 GiB");
  if (4 * size_ >= 3 * slots_.size()) grow();
  const Entry entry{arena_.copy(key), static_cast<std::uint32_t>(key.bytes.size()), key.extra,
                    static_cast<std::uint32_t>(key.kind)};
  auto index = static_cast<std::uint32_t>(entries_.size());
  if (freeIndexes_.empty()) {
    entries_.push_back(entry);
  } else {
    index = freeIndexes_.back();
    freeIndexes_.pop_back();
    entries_[index] = entry;
  }
  place(slots_, {hash, index});
  ++size_;
  return index;
}

void InternTable::keepOnly(const std::vector<bool>& live) {
  std::size_t kept = 0;
  std::uint32_t last = 0;
  for (std::uint32_t index = 1; index < entries_.size(); ++index) {
    if (!live[index] || entries_[index].data == nullptr) continue;
    ++kept;
    last = index;
  }

  // Built aside, so that running out of memory leaves the table as it was.
  InternTable packed(limit_);
  packed.size_ = kept;
  packed.entries_.resize(last + 1);
  packed.slots_.resize(std::max(kLeastSlots, std::bit_ceil(kept + kept / 2)));
  for (std::uint32_t index = last; index > 0; --index) {
    if (live[index] && entries_[index].data != nullptr) {
      packed.entries_[index] = entries_[index];
      packed.entries_[index].data = packed.arena_.copy(at(index));
    } else {
      packed.freeIndexes_.push_back(index);
    }
  }
  for (const Slot slot : slots_) {
    if (slot.index != 0 && live[slot.index]) place(packed.slots_, slot);
  }
  *this = std::move(packed);
}

}  // namespace retex::rete
