#pragma once

#include <algorithm>
#include <vector>

#include "rete/store/rows.h"

namespace retex::rete {

/// Rows that hold no fact yet, as ranges.
class SpareRows {
 public:
  [[nodiscard]] std::size_t size() const { return others_ + (current_.end - current_.first); }
  [[nodiscard]] bool empty() const { return current_.first == current_.end; }
  [[nodiscard]] RowId next() const { return current_.first; }
  void takeNext() {
    if (++current_.first == current_.end) [[unlikely]]
      turnToNextRange();
  }

  /// Makes room, so that the next `add` cannot fail.
  void reserveOne() {
    if (ranges_.size() == ranges_.capacity()) ranges_.reserve(2 * ranges_.size() + 1);
  }
  void add(RowId first, RowId count) {
    if (count == 0) return;
    ranges_.push_back({first, first + count});
    others_ += count;
    if (empty()) turnToNextRange();
  }
  /// So many, or all that it has.
  void handOver(SpareRows& to, std::size_t count) {
    while (count != 0 && !empty()) {
      Range& from = ranges_.empty() ? current_ : ranges_.back();
      const auto part = static_cast<RowId>(std::min<std::size_t>(count, from.end - from.first));
      to.add(from.end - part, part);
      from.end -= part;
      count -= part;
      if (ranges_.empty()) continue;
      others_ -= part;
      if (from.first == from.end) ranges_.pop_back();
    }
  }

 private:
  struct Range {
    RowId first = 0;
    RowId end = 0;
  };

  void turnToNextRange() {
    if (ranges_.empty()) return;
    current_ = ranges_.back();
    ranges_.pop_back();
    others_ -= current_.end - current_.first;
  }

  Range current_;  ///< Empty only if there is no other.
  std::vector<Range> ranges_;
  std::size_t others_ = 0;
};

}  // namespace retex::rete
