#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "rete/eval/tally_numbers.h"
#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// The running value of an aggregate over matches that come and go. It depends on the matches alone, never on their
/// order: floats are summed exactly and rounded once, and multiplied afresh in a fixed order.
///
/// Up to two values need no allocation. A change costs O(log n) at most, and a result O(1), except that a product costs
/// a step for each distinct factor, and a list one for each value. A sum or a product keeps no term of a number. The
/// others keep their values' terms.
class Tally {
 public:
  /// What a result is for: `sumOf` and its like, or the value of an item.
  enum class Use : std::uint8_t { Step, Item };

  Tally();
  Tally(Tally&& other) noexcept;
  Tally& operator=(Tally&& other) noexcept;
  ~Tally();

  /// `change` is 1 or -1. A count ignores `value`.
  void add(const Terms& terms, Aggregate aggregate, Term value, int change);
  [[nodiscard]] bool empty() const { return count_ == 0; }
  /// An empty tally gives no term, except that a step counts and sums to 0, and lists nothing. Throws `EvaluationError`
  /// if there is no right value. Its text names the operator for an item, and `sumOf` for a step.
  [[nodiscard]] Term result(Terms& terms, Aggregate aggregate, Use use = Use::Step) const;
  void markTerms(Aggregate aggregate, const Terms::Marker& mark) const;

 private:
  class Values;
  struct Order;

  [[nodiscard]] TallyNumber few(std::size_t at) const { return {few_[at], (floats_ >> at & 1) != 0}; }
  void setFew(std::size_t at, TallyNumber value);
  bool addToFew(TallyNumber value, int change);
  [[nodiscard]] Values fewAsValues(const Terms& terms, Aggregate aggregate) const;
  [[nodiscard]] Term sumOfFew(Terms& terms, std::string_view name) const;

  std::int64_t count_ : 62 = 0;
  std::uint64_t floats_ : 2 = 0;  ///< Which of `few_` are floats.
  /// While there are no `values_`, the first `count_` are the values: the bits of numbers to combine, or of terms.
  std::array<std::uint64_t, 2> few_{};
  std::unique_ptr<Values> values_;
};

}  // namespace retex::rete
