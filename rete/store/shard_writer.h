#pragma once

#include <span>
#include <vector>

#include "rete/store/table.h"

namespace retex::rete {

/// Adds or takes many supports in one shard of a table. Threads may write different shards at once, between
/// `Table::reserveShards` and `Table::joinShards`.
///
/// A *record* is the highest rank of a support's recursive premises, as the bits of a term, and then the row's columns.
/// The outcome depends on the order of the records, and not on how they are divided among calls.
class ShardWriter {
 public:
  struct Outcome {
    /// These are now marked as queued.
    std::vector<FactRef> toRise;
    std::vector<FactRef> toFall;
    /// Records that are left to one thread: their counts are wide, or the table is full.
    std::vector<Term> unwritten;

    void clear() {
      toRise.clear();
      toFall.clear();
      unwritten.clear();
    }
  };

  ShardWriter(Table& table, std::size_t shard, int change, Outcome& outcome)
      : table_(table),
        shard_(table.shards_[shard]),
        change_(change),
        outcome_(outcome),
        directory_(table.set_.directory().shard(shard)) {}

  void write(std::span<const Term> records);

 private:
  static constexpr std::size_t kBlock = 128;

  template <std::size_t kWidth>
  void writeBlocks(std::span<const Term> records);
  template <std::size_t kWidth>
  void guessRows(const Term* records, std::span<RowId> guesses) const;
  template <std::size_t kWidth>
  void writeUnguessed(const Term* record);
  template <std::size_t kWidth>
  void change(RowId row, const Term* record);

  Table& table_;
  Table::Shard& shard_;
  int change_;
  Outcome& outcome_;
  Directory& directory_;
  Block* lastBlock_ = nullptr;
};

}  // namespace retex::rete
