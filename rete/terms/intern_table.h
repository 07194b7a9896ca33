#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "rete/store/flat_bytes.h"
#include "rete/terms/term.h"
#include "retex/value.h"

namespace retex::rete {

/// Gives each distinct key a small index, from 1. A key costs its bytes, a 16-byte entry, a byte for its kind and an
/// 8-byte hash slot. A hit allocates nothing. Bytes stay where they are until `keepOnly`. Threads may share the const
/// functions.
class InternTable {
 public:
  struct Key {
    Key(Value::Kind keyKind, std::string_view keyBytes, std::uint32_t keyExtra = 0)
        : kind(keyKind), extra(keyExtra), bytes(keyBytes) {}

    Value::Kind kind;
    std::uint32_t extra;  ///< At most `Term::kValueBits` wide.
    std::string_view bytes;
  };

  /// It holds the indexes below `limit`.
  explicit InternTable(std::size_t limit = Term::kInlineBit);

  /// Throws `Error` when the table is full. The bytes of a compound are stored aligned for `Term`.
  std::uint32_t intern(const Key& key) { return intern(key, hashOf(key)); }
  std::uint32_t intern(const Key& key, std::uint32_t hash);
  /// 0 if it is absent.
  [[nodiscard]] std::uint32_t find(const Key& key) const { return slots()[probe(key, hashOf(key))].index; }
  [[nodiscard]] Key at(std::uint32_t index) const {
    const Entry& entry = entries()[index];
    return {static_cast<Value::Kind>(entry.kind), {entry.data, entry.size}, entry.extra};
  }

  /// From an array of its own, which stays in the cache when the entries do not.
  [[nodiscard]] Value::Kind kindAt(std::uint32_t index) const { return static_cast<Value::Kind>(kinds_[index]); }

  static std::uint32_t hashOf(const Key& key);
  // A lookup in stages, each of which fetches what the next one reads. Keys that go through the stages together miss
  // the cache at the same time.
  void prefetchSlot(std::uint32_t hash) const { fetchAhead(&slots()[hash & slotMask()]); }
  /// The index of some key with this hash, or 0.
  [[nodiscard]] std::uint32_t guess(std::uint32_t hash) const {
    std::size_t position = hash & slotMask();
    while (slots()[position].hash != hash && slots()[position].index != 0) position = (position + 1) & slotMask();
    fetchAhead(&entries()[slots()[position].index]);
    return slots()[position].index;
  }
  void prefetchBytes(std::uint32_t index) const {
    const Entry& entry = entries()[index];
    if (entry.size == 0) return;
    fetchAhead(entry.data);
    fetchAhead(entry.data + entry.size - 1);
  }
  /// `index` is not 0.
  [[nodiscard]] bool holds(std::uint32_t index, const Key& key) const {
    const Key stored = at(index);
    return stored.kind == key.kind && stored.extra == key.extra && stored.bytes == key.bytes;
  }

  /// Called whenever the keys take another block of bytes, which is 8 MiB or one key at most.
  void onGrowth(std::function<void()> listener) { onGrowth_ = std::move(listener); }

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Every index is below it.
  [[nodiscard]] std::size_t indexBound() const { return kinds_.size(); }
  /// Frees the keys whose index is not `live`, and packs the bytes of the others. Freed indexes are given out again.
  void keepOnly(const std::vector<bool>& live);

 private:
  struct Entry {
    const char* data = nullptr;
    std::uint32_t size = 0;
    std::uint32_t extra : Term::kValueBits = 0;
    std::uint32_t kind : 4 = 0;
  };

  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t index = 0;
  };

  /// Blocks of bytes that never move.
  class Arena {
   public:
    const char* copy(const Key& key);
    [[nodiscard]] std::size_t blockCount() const { return blocks_.size(); }

   private:
    std::vector<FlatBytes> blocks_;
    std::size_t used_ = 0;  ///< Of the last.
  };

  static std::span<Slot> slotsIn(const FlatBytes& bytes) { return {bytes.at<Slot>(0), bytes.size() / sizeof(Slot)}; }
  static void place(std::span<Slot> slots, Slot slot);
  [[nodiscard]] std::span<Slot> slots() const { return slotsIn(slots_); }
  [[nodiscard]] std::size_t slotMask() const { return slots().size() - 1; }
  [[nodiscard]] Entry* entries() const { return entries_.at<Entry>(0); }
  /// The slot that holds the key, or the empty one where it belongs.
  [[nodiscard]] std::size_t probe(const Key& key, std::uint32_t hash) const;
  void grow();

  std::size_t limit_;
  std::size_t size_ = 0;
  Arena arena_;
  FlatBytes entries_;
  FlatBytes slots_;
  std::vector<std::uint8_t> kinds_;
  std::vector<std::uint32_t> freeIndexes_;
  std::function<void()> onGrowth_;
};

}  // namespace retex::rete
