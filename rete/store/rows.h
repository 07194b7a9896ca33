#pragma once

#include <algorithm>
#include <bit>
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
  static constexpr std::uint32_t kWide = (1U << 10) - 1;
  static constexpr std::uint32_t kManyGiven = 3;

  Rank rank = 0;                 ///< When it last became visible.
  std::uint32_t firm : 10 = 0;   ///< Both counts are `kWide` when the table keeps the true ones on the side.
  std::uint32_t loose : 10 = 0;  ///< The other supports.
  std::uint32_t given : 2 = 0;   ///< The supports that are no matches. Once it is `kManyGiven`, it stays so.
  std::uint32_t visible : 1 = 0;
  std::uint32_t moving : 1 = 0;      ///< In the batch that is leaving the network. One that enters has the newest rank.
  std::uint32_t queued : 1 = 0;      ///< On the agenda.
  std::uint32_t trailed : 1 = 0;     ///< The trail has its state from before this commit.
  std::uint32_t pushed : 1 = 0;      ///< Supplied for good, until it is withdrawn.
  std::uint32_t concluded : 1 = 0;   ///< Pushed by a rule with `remove`, so it prints as derived.
  std::uint32_t suppressed : 1 = 0;  ///< Removed for good: invisible whatever supports it has.
  std::uint32_t pinned : 1 = 0;      ///< A transaction refers to the row, so it is not reclaimed.
  std::uint32_t free : 1 = 0;        ///< The row holds no fact.
  std::uint32_t unanswered : 1 = 0;  ///< A group that is on the agenda for its keyed node.

  /// It does nothing, and gives false, if the counts are or would be too wide to stand here.
  bool tryToCount(bool isFirm, int change) {
    const std::uint32_t count = (isFirm ? firm : loose) + change;
    if (count >= kWide - 1) return false;
    if (isFirm) {
      firm = count;
    } else {
      loose = count;
    }
    return true;
  }
  [[nodiscard]] bool supported() const { return firm != 0 || loose != 0; }
  [[nodiscard]] bool shouldRise() const { return !visible && supported() && !suppressed; }
};
/// For tests and sums of several fields at once.
inline std::uint64_t bitsOf(RowState state) { return std::bit_cast<std::uint64_t>(state); }

/// For a template's number of columns: whatever the table has.
constexpr std::size_t kAnyWidth = ~std::size_t{0};

/// Fixed-width rows in one array: a state, then the columns. `append` moves them.
class Rows {
 public:
  /// For a tight loop: where the rows are, in a form that stays in registers. No row may be appended meanwhile.
  template <std::size_t kWidth = kAnyWidth>
  class View {
   public:
    explicit View(const Rows& rows) : first_(rows.bytes_.at<std::byte>(0)), stride_(rows.stride_) {}

    [[nodiscard]] RowState& state(RowId row) const { return *reinterpret_cast<RowState*>(at(row)); }
    [[nodiscard]] Term* columns(RowId row) const { return reinterpret_cast<Term*>(at(row) + sizeof(RowState)); }
    void prefetch(RowId row) const { fetchAhead(at(row)); }

   private:
    [[nodiscard]] std::byte* at(RowId row) const {
      return first_ + row * (kWidth == kAnyWidth ? stride_ : sizeof(RowState) + kWidth * sizeof(Term));
    }

    std::byte* first_;
    std::size_t stride_;
  };

  explicit Rows(std::size_t arity) : arity_(arity), stride_(sizeof(RowState) + arity * sizeof(Term)) {}

  [[nodiscard]] std::size_t arity() const { return arity_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * stride_; }
  [[nodiscard]] RowId size() const { return size_; }
  [[nodiscard]] RowState& state(RowId row) const { return *bytes_.at<RowState>(row * stride_); }
  [[nodiscard]] Term* columns(RowId row) const { return bytes_.at<Term>(row * stride_ + sizeof(RowState)); }
  [[nodiscard]] Tuple tuple(RowId row) const { return {columns(row), arity_}; }
  void prefetch(RowId row) const { fetchAhead(&state(row)); }
  /// Where the next row goes.
  void prefetchEnd() const { fetchAhead(bytes_.at<std::byte>(bytes())); }
  /// Visits the rows, and fetches each some time before.
  template <class Visit>
  void forEachAhead(std::span<const RowId> rows, const Visit& visit) const {
    constexpr std::size_t kLookAhead = 16;
    if (rows.size() > kLookAhead) std::ranges::for_each(rows.first(kLookAhead), [this](RowId row) { prefetch(row); });
    for (std::size_t at = 0; at < rows.size(); ++at) {
      if (at + kLookAhead < rows.size()) prefetch(rows[at + kLookAhead]);
      visit(rows[at]);
    }
  }

  /// Makes room, so that appending so many cannot fail.
  void reserve(std::size_t count) {
    const std::size_t needed = (size_ + count) * stride_;
    if (needed > bytes_.size()) bytes_.resize(std::max({needed, 2 * bytes_.size(), 4 * stride_}));
  }
  /// Gives the first. Their states are invisible and have no support, but are otherwise not set.
  RowId append(RowId count = 1) { return std::exchange(size_, size_ + count); }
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
