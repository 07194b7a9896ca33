#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "rete/terms/term.h"
#include "retex/value.h"

namespace retex::rete {

/// Gives each distinct key a small index, from 1. A key costs its bytes, a 16-byte entry and an 8-byte hash slot.
/// A hit allocates nothing. Bytes stay where they are until `keepOnly`.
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
  std::uint32_t intern(const Key& key);
  /// 0 if it is absent.
  [[nodiscard]] std::uint32_t find(const Key& key) const { return slots_[probe(key, hashOf(key))].index; }
  [[nodiscard]] Key at(std::uint32_t index) const {
    const Entry& entry = entries_[index];
    return {static_cast<Value::Kind>(entry.kind), {entry.data, entry.size}, entry.extra};
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Every index is below it.
  [[nodiscard]] std::size_t indexBound() const { return entries_.size(); }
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

   private:
    std::vector<std::vector<char>> blocks_;
  };

  static std::uint32_t hashOf(const Key& key);
  static void place(std::vector<Slot>& slots, Slot slot);
  /// The slot that holds the key, or the empty one where it belongs.
  [[nodiscard]] std::size_t probe(const Key& key, std::uint32_t hash) const;
  void grow();

  std::size_t limit_;
  std::size_t size_ = 0;
  Arena arena_;
  std::vector<Entry> entries_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> freeIndexes_;
};

}  // namespace retex::rete
