#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "rete/store/directory.h"
#include "rete/store/rows.h"

namespace retex::rete {

/// Bit N stands for column N. Columns past the last bit are never indexed.
using ColumnMask = std::uint64_t;
constexpr std::size_t kMaskColumns = 64;

/// The memory of a join queue: the visible rows of a table, by the values of some columns.
///
/// Upkeep is lazy. A row that rises is filed at the next probe, and one that falls is dropped by the probes that keep
/// meeting it. Both cost amortised constant time, and an index that is not probed costs almost nothing.
class Index {
 public:
  Index(const Rows& rows, ColumnMask mask);

  [[nodiscard]] std::size_t bytes() const { return directory_.bytes() + unfiled_.capacity() * sizeof(RowId); }
  [[nodiscard]] ColumnMask mask() const { return mask_; }

  /// The key for the indexed columns' values, which `valueAt(0)`, `valueAt(1)`... give in column order.
  template <class ValueAt>
  [[nodiscard]] std::uint32_t key(ValueAt valueAt) const {
    if (columns_.size() == 1) return valueAt(0).value();
    std::uint64_t hash = 0;
    for (std::size_t at = 0; at < columns_.size(); ++at) hash = mixHash(hash, valueAt(at).value());
    return static_cast<std::uint32_t>(hash) | 1U << 31;
  }

  /// Visits the visible rows with this key. Keys of several columns can collide, so the caller compares the values.
  /// No row may rise meanwhile.
  template <class Visit>
  void forEach(std::uint32_t key, Visit visit) {
    if (!unfiled_.empty()) fileAll();
    const std::span<const RowId> rows = bucket(key);
    std::size_t stale = 0;
    {
      const Scan scan(scans_);
      rows_.forEachAhead(rows, [&](RowId row) {
        if (rows_.state(row).visible) {
          visit(row);
        } else {
          ++stale;
        }
      });
    }
    if (stale > kToleratedStale && stale * 2 > rows.size() && scans_ == 0) dropStale(*directory_.find(key));
  }

  /// Whether `bucket` has every visible row. Threads may call these two at once, while nothing changes.
  [[nodiscard]] bool isReady() const {
    if (!wanted_.load(std::memory_order_relaxed)) wanted_.store(true, std::memory_order_relaxed);
    return unfiled_.empty();
  }
  /// With invisible rows too.
  [[nodiscard]] std::span<const RowId> bucket(std::uint32_t key) const {
    const Block* block = directory_.find(key);
    return block == nullptr ? std::span<const RowId>() : std::span<const RowId>(block->words(), block->size);
  }
  void prefetch(std::uint32_t key) const { directory_.prefetch(key); }
  /// Makes it ready, if anybody has asked whether it is since the last call.
  void fileIfWanted() {
    if (wanted_.exchange(false, std::memory_order_relaxed)) fileAll();
  }

  /// No more rows than this have the key.
  [[nodiscard]] std::size_t countAtMost(std::uint32_t key) {
    if (!unfiled_.empty()) fileAll();
    return bucket(key).size();
  }

  void noteRisen(RowId row) {
    if (row >= members_.size()) members_.resize(std::size_t{row} * 3 / 2 + 64);
    if (members_[row]) return;
    unfiled_.push_back(row);
    members_[row] = true;
  }
  /// Forgets every invisible row, so that free ones can be used again.
  void sweep();

 private:
  static constexpr std::size_t kFiledAtOnce = 64;
  static constexpr std::size_t kToleratedStale = 4;
  static constexpr std::size_t kKeptCapacity = 1 << 16;

  class Scan {
   public:
    explicit Scan(unsigned& count) : count_(++count) {}
    Scan(const Scan&) = delete;
    Scan& operator=(const Scan&) = delete;
    ~Scan() { --count_; }

   private:
    unsigned& count_;
  };

  /// Counts each row that it has filed, even if it then fails.
  void file(std::span<const RowId> rows, std::size_t& filed);
  void fileAll();
  void dropStale(Block& block);
  bool forgetIfStale(RowId row);

  const Rows& rows_;
  ColumnMask mask_;
  std::vector<std::uint32_t> columns_;
  Directory directory_;
  std::vector<bool> members_;  ///< By row: it is in a bucket or in `unfiled_`.
  std::vector<RowId> unfiled_;
  unsigned scans_ = 0;
  mutable std::atomic<bool> wanted_ = true;
};

}  // namespace retex::rete
