#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <memory>
#include <vector>

#include "rete/eval/plan.h"
#include "rete/store/shard_writer.h"

namespace retex::rete {

/// Memory for terms that is taken back all at once, and then used again while it is still in the cache.
class TermArena {
 public:
  std::span<Term> take(std::size_t count);
  void clear();

 private:
  std::vector<std::vector<Term>> blocks_;
  std::size_t usedBlocks_ = 0;
  std::span<Term> left_;
};

/// Records that are appended in place, many at a time. None is split between two segments.
class Records {
 public:
  /// The end, with room for so many more terms. `grewTo` then says how many were written.
  Term* reserve(std::size_t count, TermArena& arena) {
    if (count > static_cast<std::size_t>(limit_ - end_)) [[unlikely]]
      addSegment(count, arena);
    return end_;
  }
  void grewTo(Term* end) { end_ = end; }
  [[nodiscard]] std::size_t termCount() const { return fullTerms_ + (end_ - begin_); }
  template <class Visit>
  void forEachSegment(const Visit& visit) const {
    for (const Tuple segment : full_) visit(segment);
    if (begin_ != end_) visit(Tuple(begin_, end_));
  }
  void clear();

 private:
  void addSegment(std::size_t count, TermArena& arena);

  Term* end_ = nullptr;
  Term* limit_ = nullptr;
  Term* begin_ = nullptr;
  std::size_t fullTerms_ = 0;
  std::vector<Tuple> full_;
};

/// Tokens that have stopped before an operation.
struct Postponed {
  struct Token {
    const Op* op;
    Table* table;  ///< If set, the operation is to run on this table alone.
  };
  std::vector<Token> tokens;
  // What each has bound so far:
  std::vector<Term> registers;
  std::vector<Rank> ranks;
};

/// What matching has found while it could change nothing: supports to write, and tokens for one thread to take further.
class alignas(64) Yield {
 public:
  /// The supports for one table at one priority, as the records of `ShardWriter`.
  struct Lane {
    Table* table = nullptr;
    Priority priority = 0;
    std::array<Records, kShards> shards;
  };

  Lane& lane(Table& table, Priority priority) {
    Lane*& recent = recent_[table.id() % recent_.size()];
    if (recent == nullptr || recent->table != &table || recent->priority != priority) recent = &find(table, priority);
    return *recent;
  }
  [[nodiscard]] std::span<const std::unique_ptr<Lane>> lanes() const { return std::span(lanes_).first(byHead_.size()); }
  void clear();

  TermArena arena;
  Postponed postponed;

 private:
  Lane& find(Table& table, Priority priority);

  std::array<Lane*, 16> recent_{};
  std::vector<std::unique_ptr<Lane>> lanes_;  ///< Those past the number of heads are kept for their memory.
  boost::unordered_flat_map<std::uint64_t, Lane*> byHead_;
};

}  // namespace retex::rete
