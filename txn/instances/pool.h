#pragma once

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <utility>
#include <vector>

#include "rete/store/flat_bytes.h"
#include "rete/store/table.h"
#include "txn/instances/huge_pages.h"

// Containers whose changes can be undone. Their owners call `keep` or `undo` at the end of each commit.
namespace retex::txn {

/// Names a record of a pool. 0: none.
using RecordId = std::uint32_t;

/// Empties a log, and gives back the memory that one large commit left in it.
template <class T>
void reset(std::vector<T>& log) {
  log.clear();
  if (log.capacity() > std::size_t{1} << 12) log.shrink_to_fit();
}

/// Records at stable addresses. One is copied the first time that a commit changes it, unless that commit made it.
template <class T>
class Pool {
 public:
  Pool() = default;
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() = default;

  RecordId create(T value) {
    if (free_.empty()) grow();
    const RecordId id = free_.back();
    edit(id) = std::move(value);
    slot(id).live = true;
    free_.pop_back();
    ++size_;
    return id;
  }
  void destroy(RecordId id) {
    edit(id) = {};
    free_.push_back(id);
    slot(id).live = false;
    --size_;
  }

  const T& operator[](RecordId id) const { return slot(id).value; }
  void prefetch(RecordId id) const {
    if (id != 0) rete::fetchAhead(&slot(id), sizeof(Slot));
  }
  T& edit(RecordId id) {
    Slot& target = slot(id);
    if (!target.trailed) {
      if (target.live) {
        before_.emplace_back(id, target.value);
      } else {
        born_.push_back(id);
      }
      target.trailed = true;
    }
    return target.value;
  }

  [[nodiscard]] bool contains(RecordId id) const { return slot(id).live; }
  [[nodiscard]] std::size_t size() const { return size_; }
  template <class Visit>
  void forEach(Visit visit) const {
    for (RecordId id = 1; id < chunks_.size() * kChunkSize; ++id) {
      if (slot(id).live) visit(id);
    }
  }

  /// Calls `visit(id, before)` for each record that the open commit has touched. `before` is null for a new one.
  template <class Visit>
  void forEachChange(Visit visit) const {
    for (const auto& [id, value] : before_) visit(id, &value);
    for (const RecordId id : born_) visit(id, static_cast<const T*>(nullptr));
  }

  void keep() {
    for (const RecordId id : born_) slot(id).trailed = false;
    for (const auto& [id, value] : before_) slot(id).trailed = false;
    reset(born_);
    reset(before_);
  }
  void undo() {
    for (const RecordId id : born_) {
      if (slot(id).live) destroy(id);
    }
    bool revived = false;
    for (auto& [id, value] : before_) {
      if (!slot(id).live) ++size_;
      revived = revived || !slot(id).live;
      slot(id) = {std::move(value), true};
    }
    if (revived) std::erase_if(free_, [this](RecordId id) { return slot(id).live; });
    keep();
  }

 private:
  static constexpr RecordId kChunkSize = 256;
  static constexpr std::size_t kMostChunksInSlab = 4096;
  struct Slot {
    T value{};
    bool live = false;
    bool trailed = false;
  };

  /// It never grows past what it has reserved.
  using Slab = std::vector<Slot, HugePages<Slot>>;

  [[nodiscard]] Slot& slot(RecordId id) const { return chunks_[id / kChunkSize][id % kChunkSize]; }
  void grow() {
    const RecordId first = std::max<RecordId>(chunks_.size() * kChunkSize, 1);
    if (slabs_.empty() || slabs_.back().capacity() - slabs_.back().size() < kChunkSize) {
      Slab slab;
      slab.reserve(std::clamp<std::size_t>(chunks_.size(), 1, kMostChunksInSlab) * kChunkSize);
      slabs_.push_back(std::move(slab));
    }
    Slab& slab = slabs_.back();
    slab.resize(slab.size() + kChunkSize);
    chunks_.push_back(&slab[slab.size() - kChunkSize]);
    for (RecordId id = chunks_.size() * kChunkSize; id-- > first;) free_.push_back(id);
  }

  std::vector<Slab> slabs_;
  std::vector<Slot*> chunks_;
  std::vector<RecordId> free_;
  std::size_t size_ = 0;
  std::vector<RecordId> born_;
  std::vector<std::pair<RecordId, T>> before_;
};

/// Records by any 64-bit key.
class HashedRecords {
 public:
  using Key = std::uint64_t;

  [[nodiscard]] RecordId get(Key key) const {
    const auto found = records_.find(key);
    return found == records_.end() ? 0 : found->second;
  }
  RecordId exchange(Key key, RecordId id) {
    if (id != 0) return std::exchange(records_[key], id);
    const auto found = records_.find(key);
    if (found == records_.end()) return 0;
    const RecordId old = found->second;
    records_.erase(found);
    return old;
  }

 private:
  boost::unordered_flat_map<Key, RecordId, boost::hash<Key>, std::equal_to<>, HugePages<std::pair<const Key, RecordId>>>
      records_;
};

/// Records by fact, in an array beside each table. New facts are neighbours there, which they are not in a hash table.
class RecordsByFact {
 public:
  using Key = rete::FactRef;

  [[nodiscard]] RecordId get(Key fact) const {
    return fact.table < records_.size() && fact.row < records_[fact.table].size() ? records_[fact.table][fact.row] : 0;
  }
  void prefetch(Key fact) const {
    if (fact.table < records_.size() && fact.row < records_[fact.table].size())
      rete::fetchAhead(&records_[fact.table][fact.row]);
  }
  RecordId exchange(Key fact, RecordId id) {
    if (fact.table >= records_.size()) records_.resize(std::size_t{fact.table} + 1);
    std::vector<RecordId>& byRow = records_[fact.table];
    if (fact.row >= byRow.size()) byRow.resize(std::size_t{fact.row} * 5 / 4 + 16);
    return std::exchange(byRow[fact.row], id);
  }

 private:
  std::vector<std::vector<RecordId>> records_;
};

/// From keys to records.
template <class Records>
class RecordMap {
 public:
  using Key = typename Records::Key;

  RecordId operator[](Key key) const { return records_.get(key); }
  void prefetch(Key key) const { records_.prefetch(key); }
  /// Gives the record that it replaces. 0 removes the key.
  RecordId set(Key key, RecordId id) {
    RecordId& old = before_.emplace_back(key, 0).second;
    old = records_.exchange(key, id);
    return old;
  }

  void keep() { reset(before_); }
  void undo() {
    for (auto old = before_.rbegin(); old != before_.rend(); ++old) records_.exchange(old->first, old->second);
    keep();
  }

 private:
  Records records_;
  std::vector<std::pair<Key, RecordId>> before_;
};

/// A list of a pool's records for each key, newest first, through their `previous` and `next`.
template <class T, class Records>
class Lists {
 public:
  using Key = typename Records::Key;

  explicit Lists(Pool<T>& pool) : pool_(pool) {}

  [[nodiscard]] RecordId first(Key key) const { return heads_[key]; }
  void prefetch(Key key) const { heads_.prefetch(key); }
  /// `visit` may unlink the record that it is given.
  template <class Visit>
  void forEach(Key key, Visit visit) const {
    for (RecordId id = first(key); id != 0;) visit(std::exchange(id, pool_[id].next));
  }

  void link(Key key, RecordId id) {
    T& record = pool_.edit(id);
    record.previous = 0;
    record.next = heads_.set(key, id);
    if (record.next != 0) pool_.edit(record.next).previous = id;
  }
  void unlink(Key key, RecordId id) {
    const T& record = pool_[id];
    if (record.next != 0) pool_.edit(record.next).previous = record.previous;
    if (record.previous != 0) {
      pool_.edit(record.previous).next = record.next;
    } else {
      heads_.set(key, record.next);
    }
  }

  void keep() { heads_.keep(); }
  void undo() { heads_.undo(); }

 private:
  Pool<T>& pool_;
  RecordMap<Records> heads_;
};

}  // namespace retex::txn
