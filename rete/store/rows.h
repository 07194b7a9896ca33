#pragma once

#include <cstdint>

#include "rete/store/flat_bytes.h"
#include "rete/terms/term.h"

namespace retex::rete {

using RowId = std::uint32_t;
constexpr RowId kNoRow = ~RowId{0};
using Rank = std::uint32_t;

/// What the engine knows about a fact. Rules match it while it is `visible`.
///
/// A support is a push, an insert or one match of a rule. It is *firm* if it cannot rest on the fact itself: it is
/// not recursive, or its recursive premises have lower ranks. A visible fact with a firm support is well founded.
struct RowState {
  static constexpr std::uint32_t kWide = (1U << 11) - 1;

  Rank rank = 0;                 ///< When it last became visible.
  std::uint32_t firm : 11 = 0;   ///< Both counts are `kWide` when the table keeps the true ones on the side.
  std::uint32_t loose : 11 = 0;  ///< The other supports.
  std::uint32_t visible : 1 = 0;
  std::uint32_t moving : 1 = 0;      ///< In the batch that is entering or leaving the network.
  std::uint32_t queued : 1 = 0;      ///< On the agenda.
  std::uint32_t trailed : 1 = 0;     ///< The trail has its state from before this commit.
  std::uint32_t pushed : 1 = 0;      ///< Supplied for good, until it is withdrawn.
  std::uint32_t concluded : 1 = 0;   ///< Pushed by a rule with `remove`, so it prints as derived.
  std::uint32_t suppressed : 1 = 0;  ///< Removed for good: invisible whatever supports it has.
  std::uint32_t pinned : 1 = 0;      ///< A transaction refers to the row, so it is not reclaimed.
  std::uint32_t free : 1 = 0;        ///< The row holds no fact.
  std::uint32_t unanswered : 1 = 0;  ///< A group that is on the agenda for its keyed node.

  [[nodiscard]] bool supported() const { return firm != 0 || loose != 0; }
  [[nodiscard]] bool shouldRise() const { return !visible && supported() && !suppressed; }
};
static_assert(sizeof(RowState) == 8);

/// Fixed-width rows in one array: a state, then the columns. `append` moves them.
class Rows {
 public:
  explicit Rows(std::size_t arity) : arity_(arity), stride_(sizeof(RowState) + arity * sizeof(Term)) {}

  [[nodiscard]] std::size_t arity() const { return arity_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * stride_; }
  [[nodiscard]] RowId size() const { return size_; }
  [[nodiscard]] RowState& state(RowId row) const { return *bytes_.at<RowState>(row * stride_); }
  [[nodiscard]] Term* columns(RowId row) const { return bytes_.at<Term>(row * stride_ + sizeof(RowState)); }
  [[nodiscard]] Tuple tuple(RowId row) const { return {columns(row), arity_}; }
  void prefetch(RowId row) const { __builtin_prefetch(&state(row)); }

  /// Makes room, so that the next `append` cannot fail.
  void reserveOne() {
    if ((std::size_t{size_} + 1) * stride_ > bytes_.size())
      bytes_.resize(2 * bytes_.size() + (size_ == 0 ? 4 * stride_ : 0));
  }
  RowId append() { return size_++; }
  void truncate(RowId size) {
    size_ = size;
    if ((std::size_t{size_} + 4) * stride_ * 4 < bytes_.size()) bytes_.resize((std::size_t{size_} + 4) * stride_ * 2);
  }

 private:
  FlatBytes bytes_;
  std::size_t arity_;
  std::size_t stride_;
  RowId size_ = 0;
};

}  // namespace retex::rete
