#include "rete/linear/bag.h"

namespace retex::rete::linear {

void Bag::makeRoom() {
  if (pinned_ != 0 && size_ != capacity_) return;
  if (live_ <= size_ - size_ / 4) compact();
  if (size_ == capacity_ || size_ > capacity_ - capacity_ / 4) reserve(capacity_ == 0 ? nextCapacity_ : 2 * capacity_);
}

void Bag::compact() {
  std::uint32_t kept = pinned_;
  if (live_ == 0 && pinned_ == 0) {
    std::ranges::fill(cursors_, 0);
  } else {
    const std::uint32_t start = std::max(first_, pinned_);
    for (std::uint32_t& cursor : cursors_) {
      std::uint32_t passed = std::min(cursor, pinned_);
      for (std::uint32_t at = start; at < cursor; ++at) passed += *row(at) != 0 ? 1 : 0;
      cursor = passed;
    }
    for (std::uint32_t from = start; from < size_; ++from) {
      if (*row(from) != 0) copyWords(row(from), stride_, row(kept++));
    }
  }
  size_ = kept;
  first_ = std::min(first_, pinned_);
  for (Index& index : indexes_) index.filed = 0;
  indexed_ = 0;
}

void Bag::reserve(std::uint32_t capacity) {
  constexpr std::uint32_t kMostRows = 1U << 30;
  if (capacity > kMostRows) throw Error("a node has more than a billion facts of one type");
  void* moved = std::realloc(rows_.get(), std::size_t{capacity} * stride_ * sizeof(Word));
  if (moved == nullptr) throw std::bad_alloc();
  static_cast<void>(rows_.release());
  rows_.reset(static_cast<Word*>(moved));
  capacity_ = capacity;
}

void Bag::trim() {
  constexpr std::uint32_t kKept = 32;
  constexpr std::uint32_t kLargeBurst = 1024;
  if (capacity_ <= kKept || live_ > capacity_ / 8 || pinned_ != 0) return;
  // Bursts of messages tend to come again, and growing by steps each time would cost more than firing.
  nextCapacity_ = std::bit_ceil(std::clamp(size_, kKept, kLargeBurst));
  compact();
  if (capacity_ > kLargeBurst) {
    for (Index& index : indexes_) index = {};
  }
  if (live_ != 0) return reserve(2 * live_);
  rows_.reset();
  capacity_ = 0;
}

void Bag::prefetch() const {
  constexpr std::size_t kMostBytes = 8192;
  for (const Index& index : indexes_) {
    if (index.filed != 0) prefetchBytes(index.heads.data(), std::min(kMostBytes, index.heads.size() * sizeof(Link)));
  }
  prefetchBytes(row(first_), std::min(kMostBytes, std::size_t{size_ - first_} * stride_ * sizeof(Word)));
}

void Bag::file(std::uint32_t index) {
  Index& chains = indexes_[index];
  if (chains.filed == 0 || size_ > chains.heads.size()) {
    chains.heads.assign(std::bit_ceil(size_ + size_ / 2 + 2), kNone);
    chains.shift = std::countl_zero(std::uint64_t{chains.heads.size()} - 1);
    chains.filed = 0;
  }
  const std::vector<std::uint32_t>& columns = predicate_.indexes[index];
  for (const std::uint32_t column : columns) indexed_ |= columnBit(column);
  std::uint32_t at = std::exchange(chains.filed, size_);
  for (chains.next.resize(size_); at < size_; ++at) {
    const Word* values = row(at);
    if (*values == 0) continue;
    const std::uint64_t key = hash(index, [&](std::size_t column) { return values[columns[column]]; });
    Link& head = chains.heads[chains.slotOf(key)];
    chains.next[at] = std::exchange(head, head == kNone ? at : at | kLeadsOn);
  }
}

Word* Bag::find(const Word* values) {
  Word* found = nullptr;
  const auto equals = [&](Word* candidate) {
    for (std::uint32_t column = 1; column < stride_; ++column) {
      if (candidate[column] == values[column - 1]) continue;
      const ValueType& type = predicate_.types[column - 1];
      if (isFlat(type) || std::is_neq(compare(candidate[column], values[column - 1], type))) return false;
    }
    found = candidate;
    return true;
  };
  if (size_ - first() > kMostToScan) {
    probe(0, hash(0, [&](std::size_t column) { return values[column]; }), size_, equals);
    return found;
  }
  for (std::uint32_t at = first_; at < size_ && (*row(at) == 0 || !equals(row(at)));) ++at;
  return found;
}

}  // namespace retex::rete::linear
