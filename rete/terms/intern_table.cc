#include "rete/terms/intern_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#include "retex/error.h"

namespace retex::rete {
namespace {

constexpr std::size_t kLeastSlots = 16;
constexpr std::size_t kLeastBlock = 256;
constexpr std::size_t kGreatestBlock = std::size_t{1} << 23;

template <typename Word>
std::uint64_t wordAt(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// Takes 16 bytes in one multiplication. The sum keeps either factor from wiping out the other when it is zero.
std::uint64_t absorb(std::uint64_t hash, std::uint64_t first, std::uint64_t second) {
  first ^= 0xA0761D6478BD642FULL;
  second ^= hash;
  const __uint128_t product = static_cast<__uint128_t>(first) * second;
  return (static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64)) + first + second;
}

std::uint64_t hashBytes(std::string_view text) {
  const char* const bytes = text.data();
  const std::size_t size = text.size();
  std::uint64_t hash = 0xE7037ED1A0B428DBULL;
  if (size >= 16) {
    for (std::size_t at = 0; at + 16 < size; at += 16) {
      hash = absorb(hash, wordAt<std::uint64_t>(bytes + at), wordAt<std::uint64_t>(bytes + at + 8));
    }
    return absorb(hash, wordAt<std::uint64_t>(bytes + size - 16), wordAt<std::uint64_t>(bytes + size - 8));
  }
  if (size >= 8) return absorb(hash, wordAt<std::uint64_t>(bytes), wordAt<std::uint64_t>(bytes + size - 8));
  if (size >= 4) return absorb(hash, wordAt<std::uint32_t>(bytes), wordAt<std::uint32_t>(bytes + size - 4));
  std::uint64_t few = 0;
  for (const char c : text) few = few << 8 | static_cast<unsigned char>(c);
  return absorb(hash, few, 0);
}

}  // namespace

const char* InternTable::Arena::copy(const Key& key) {
  const std::size_t alignment = key.kind == Value::Kind::Compound ? alignof(Term) : 1;
  const std::size_t needed = key.bytes.size() + alignment;
  if (blocks_.empty() || blocks_.back().size() - used_ < needed) {
    const std::size_t usual = blocks_.empty() ? kLeastBlock : std::min(2 * blocks_.back().size(), kGreatestBlock);
    blocks_.emplace_back(std::max(usual, needed));
    used_ = 0;
  }
  const std::size_t start = (used_ + alignment - 1) & ~(alignment - 1);
  used_ = start + key.bytes.size();
  char* const stored = blocks_.back().at<char>(start);
  std::ranges::copy(key.bytes, stored);
  return stored;
}

InternTable::InternTable(std::size_t limit)
    : limit_(limit), entries_(sizeof(Entry)), slots_(kLeastSlots * sizeof(Slot)), kinds_(1) {}

std::uint32_t InternTable::hashOf(const Key& key) {
  const std::uint64_t header = key.bytes.size() << 32 | key.extra << 4 | static_cast<std::uint64_t>(key.kind);
  return static_cast<std::uint32_t>(mixHash(hashBytes(key.bytes), header));
}

std::size_t InternTable::probe(const Key& key, std::uint32_t hash) const {
  const std::size_t mask = slotMask();
  for (std::size_t position = hash & mask;; position = (position + 1) & mask) {
    const Slot slot = slots()[position];
    if (slot.index == 0 || (slot.hash == hash && holds(slot.index, key))) return position;
  }
}

void InternTable::place(std::span<Slot> slots, Slot slot) {
  const std::size_t mask = slots.size() - 1;
  std::size_t position = slot.hash & mask;
  while (slots[position].index != 0) position = (position + 1) & mask;
  slots[position] = slot;
}

void InternTable::grow() {
  FlatBytes larger(2 * slots_.size());
  for (const Slot slot : slots()) {
    if (slot.index != 0) place(slotsIn(larger), slot);
  }
  slots_ = std::move(larger);
}

std::uint32_t InternTable::intern(const Key& key, std::uint32_t hash) {
  if (const std::uint32_t known = slots()[probe(key, hash)].index; known != 0) return known;

  if (size_ + 1 >= limit_) throw Error(fmt::format("too many distinct values: an engine holds {} at most", limit_ - 1));
  if (key.bytes.size() > std::numeric_limits<std::uint32_t>::max()) throw Error("a value is longer than 4 GiB");
  if (4 * size_ >= 3 * slots().size()) grow();
  if (indexBound() * sizeof(Entry) == entries_.size()) entries_.resize(2 * entries_.size());
  const std::size_t blocks = arena_.blockCount();
  const Entry entry{arena_.copy(key), static_cast<std::uint32_t>(key.bytes.size()), key.extra,
                    static_cast<std::uint32_t>(key.kind)};
  auto index = static_cast<std::uint32_t>(indexBound());
  if (freeIndexes_.empty()) {
    kinds_.emplace_back();
  } else {
    index = freeIndexes_.back();
    freeIndexes_.pop_back();
  }
  entries()[index] = entry;
  kinds_[index] = entry.kind;
  place(slots(), {hash, index});
  ++size_;
  if (onGrowth_ && arena_.blockCount() != blocks) onGrowth_();
  return index;
}

void InternTable::keepOnly(const std::vector<bool>& live) {
  std::size_t kept = 0;
  std::uint32_t last = 0;
  for (std::uint32_t index = 1; index < indexBound(); ++index) {
    if (!live[index] || entries()[index].data == nullptr) continue;
    ++kept;
    last = index;
  }

  // Built aside, so that running out of memory leaves the table as it was.
  InternTable packed(limit_);
  packed.size_ = kept;
  packed.kinds_.assign(kinds_.begin(), kinds_.begin() + last + 1);
  packed.entries_.resize(std::bit_ceil(packed.indexBound()) * sizeof(Entry));
  packed.slots_.resize(std::max(kLeastSlots, std::bit_ceil(kept + kept / 2)) * sizeof(Slot));
  for (std::uint32_t index = last; index > 0; --index) {
    if (live[index] && entries()[index].data != nullptr) {
      packed.entries()[index] = entries()[index];
      packed.entries()[index].data = packed.arena_.copy(at(index));
    } else {
      packed.freeIndexes_.push_back(index);
    }
  }
  for (const Slot slot : slots()) {
    if (slot.index != 0 && live[slot.index]) place(packed.slots(), slot);
  }
  packed.onGrowth_ = std::move(onGrowth_);
  *this = std::move(packed);
}

}  // namespace retex::rete
