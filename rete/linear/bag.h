#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "rete/linear/code.h"
#include "rete/linear/prefetch.h"
#include "rete/store/table.h"

namespace retex::rete::linear {

/// Rows are short, and a call of `memmove` or a vector loop costs more than the words.
[[gnu::always_inline]] inline void copyWords(const Word* from, std::size_t count, Word* to) {
  if (count > 4) return static_cast<void>(std::memmove(to, from, count * sizeof(Word)));
  if (count > 0) to[0] = from[0];
  if (count > 1) to[1] = from[1];
  if (count > 2) to[2] = from[2];
  if (count > 3) to[3] = from[3];
}

/// The first word of a row says where its fact is known. A row whose origin is 0 has been consumed.
constexpr Word kDerived = 1;  ///< Not in the store yet, nor is the next.
constexpr Word kPushed = 2;
inline Word storedAs(FactRef fact) { return Word{fact.table} << 32 | Word{fact.row} << 2 | 3; }
inline bool isStored(Word origin) { return (origin & 3) == 3; }
inline FactRef factOf(Word origin) { return {static_cast<TableId>(origin >> 32), static_cast<RowId>(origin) >> 2}; }

/// The alpha memory of one predicate at one node: its rows, oldest first.
///
/// Each pattern that reads it has a cursor. Invariant: a rule has no match left among the rows before its cursors. So a
/// row is tried once for each pattern, against the rows that have had their turn, however often priority is judged.
class Bag {
 public:
  explicit Bag(const Predicate& of)
      : stride_(of.width + 1), cursors_(of.readers.size()), predicate_(of), indexes_(of.indexes.size()) {}

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] std::uint32_t liveCount() const { return live_; }
  [[nodiscard]] std::uint32_t stride() const { return stride_; }
  [[nodiscard]] Word* row(std::uint32_t at) const { return rows_.get() + std::size_t{at} * stride_; }
  std::uint32_t& cursor(std::uint32_t reader) { return cursors_[reader]; }
  /// For when no reader has a match.
  void passAll() { std::ranges::fill(cursors_, size_); }
  /// Rows that its first reader has yet to try.
  [[nodiscard]] std::uint32_t unseen() const { return cursors_.empty() ? 0 : size_ - cursors_[0]; }
  /// No row before it is live.
  std::uint32_t first() {
    while (first_ < size_ && *row(first_) == 0) ++first_;
    return first_;
  }

  /// The caller fills it. Rows may move, so no match may be under way.
  Word* append() {
    if (size_ == capacity_ || (live_ == 0 && size_ != 0)) makeRoom();
    ++live_;
    return row(size_++);
  }
  void kill(Word* victim) {
    *victim = 0;
    --live_;
  }
  /// Whether a row would have to be filed again if one of these columns changed.
  [[nodiscard]] bool hasIndexOn(Columns columns) const { return (indexed_ & columns) != 0; }
  /// The rows that it has now keep their numbers, until `unpin` gets the result. Such pairs nest.
  [[nodiscard]] std::uint32_t pin() { return std::exchange(pinned_, size_); }
  void unpin(std::uint32_t before) { pinned_ = before; }
  /// Gives back memory that a burst has left.
  void trim();

  /// The same for equal values. `valueAt(n)` is that of the index's column `n`. One flat value is its own hash.
  template <class ValueAt>
  [[nodiscard]] std::uint64_t hash(std::uint32_t index, ValueAt valueAt) const {
    const std::vector<std::uint32_t>& columns = predicate_.indexes[index];
    std::uint64_t sum = 0;
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const ValueType& type = predicate_.types[columns[at] - 1];
      sum = mixHash(0, sum) + (isFlat(type) ? valueAt(at) : hashOf(valueAt(at), type));
    }
    return sum;
  }
  void prefetchIndexes() const { prefetchBytes(indexes_.data(), indexes_.size() * sizeof(Index)); }
  /// Fetches the rows of a small bag, which the next firings would otherwise miss one by one.
  void prefetch() const;
  /// The only row, live or not, that may have this hash. `kNone` if it takes a `probe` to tell.
  [[nodiscard]] std::uint32_t soleCandidate(std::uint32_t index, std::uint64_t key) const {
    const Index& chains = indexes_[index];
    if (chains.filed != size_) return kNone;
    const Link head = chains.heads[chains.slotOf(key)];
    return (head & kLeadsOn) == 0 ? head : kNone;
  }
  /// Visits the live rows before `end` that may have this hash, until `visit` gives true, and says whether it did.
  template <class Visit>
  bool probe(std::uint32_t index, std::uint64_t key, std::uint32_t end, Visit visit) {
    Index& chains = indexes_[index];
    if (chains.filed != size_) file(index);
    for (Link* link = &chains.heads[chains.slotOf(key)]; *link != kNone;) {
      const std::uint32_t at = *link & ~kLeadsOn;
      if (*row(at) == 0) {
        *link = chains.next[at];
        continue;
      }
      if (at < end && visit(row(at))) return true;
      link = &chains.next[at];
    }
    return false;
  }
  /// A live row with these values, or null.
  Word* find(const Word* values);

  /// So few rows are scanned faster than an index is kept.
  static constexpr std::uint32_t kMostToScan = 8;
  bool hasNews = false;  ///< Some row is not in the store.

 private:
  /// `kNone`, or a row. With `kLeadsOn`, more may follow it.
  using Link = std::uint32_t;
  static constexpr Link kLeadsOn = 1U << 31;

  /// Filled at the first probe. A consumed row is dropped by the probe that meets it.
  struct Index {
    std::uint32_t filed = 0;  ///< The rows that it knows.
    unsigned shift = 0;
    std::vector<Link> heads;
    std::vector<Link> next;

    /// Fibonacci hashing, under which a range of numbers hardly collides.
    [[nodiscard]] std::size_t slotOf(std::uint64_t key) const { return key * 0x9E3779B97F4A7C15ULL >> shift; }
  };
  struct Free {
    void operator()(Word* rows) const { std::free(rows); }
  };

  void makeRoom();
  void compact();
  void reserve(std::uint32_t capacity);
  void file(std::uint32_t index);

  std::unique_ptr<Word, Free> rows_;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
  std::uint32_t nextCapacity_ = 2;  ///< For when it has none.
  std::uint32_t first_ = 0;
  std::uint32_t live_ = 0;
  std::uint32_t pinned_ = 0;  ///< So many first rows stay, live or not.
  std::uint32_t stride_;
  Columns indexed_ = 0;

  boost::container::small_vector<std::uint32_t, 4> cursors_;
  const Predicate& predicate_;
  std::vector<Index> indexes_;
};

/// The row that a pattern has matched.
struct Held {
  Bag* bag;
  Word* row;
};

}  // namespace retex::rete::linear
