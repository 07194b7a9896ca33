#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include "rete/terms/terms.h"

// The numbers that a `Tally` adds and multiplies. They are no terms, so a collection of terms leaves them alone.
namespace retex::rete {

/// An integer or a finite float.
struct TallyNumber {
  std::uint64_t bits = 0;
  bool isFloat = false;

  static std::optional<TallyNumber> of(const Terms& terms, Term value);
  [[nodiscard]] std::int64_t integer() const { return std::bit_cast<std::int64_t>(bits); }
  [[nodiscard]] double real() const { return isFloat ? std::bit_cast<double>(bits) : static_cast<double>(integer()); }
  friend bool operator==(const TallyNumber&, const TallyNumber&) = default;
  friend bool operator<(TallyNumber left, TallyNumber right) {
    return left.isFloat != right.isFloat ? right.isFloat : left.bits < right.bits;
  }
};

struct TallyFactor {
  TallyNumber base;
  std::int64_t exponent = 1;
};

/// Exact if all factors are integers. Throws `EvaluationError` only if the whole product is out of range.
Term productOf(Terms& terms, std::span<const TallyFactor> factors);

}  // namespace retex::rete
