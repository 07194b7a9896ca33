#include "rete/eval/tally_numbers.h"

#include <algorithm>
#include <cmath>

#include "rete/program/functor.h"

namespace retex::rete {
namespace {

/// A float whose exponent cannot overflow on the way.
struct ScaledFloat {
  double fraction = 1;
  std::int64_t exponent = 0;

  static ScaledFloat of(double value, std::int64_t scale = 0) {
    int own = 0;
    const double part = std::frexp(value, &own);
    return {part, scale + own};
  }
  [[nodiscard]] ScaledFloat times(ScaledFloat other) const {
    return of(fraction * other.fraction, exponent + other.exponent);
  }
};

double floatProduct(std::span<const TallyFactor> factors) {
  ScaledFloat product;
  for (const TallyFactor& factor : factors) {
    ScaledFloat base = ScaledFloat::of(factor.base.real());
    for (std::int64_t left = factor.exponent; left > 0; left /= 2, base = base.times(base)) {
      if (left % 2 != 0) product = product.times(base);
    }
  }
  constexpr std::int64_t kBeyondRange = 4096;
  const double result =
      std::ldexp(product.fraction, static_cast<int>(std::clamp(product.exponent, -kBeyondRange, kBeyondRange)));
  if (!std::isfinite(result)) throw EvaluationError("overflow in *=");
  return result == 0 ? 0 : result;
}

std::int64_t integerProduct(std::span<const TallyFactor> factors) {
  if (std::ranges::any_of(factors, [](const TallyFactor& factor) { return factor.base.bits == 0; })) return 0;
  std::uint64_t size = 1;
  bool negative = false;
  bool overflow = false;
  for (const auto& [base, exponent] : factors) {
    const std::uint64_t magnitude = base.integer() < 0 ? 0 - base.bits : base.bits;
    if (base.integer() < 0 && exponent % 2 != 0) negative = !negative;
    for (std::int64_t done = 0; done < exponent && magnitude > 1 && !overflow; ++done) {
      overflow = __builtin_mul_overflow(size, magnitude, &size);
    }
  }
  if (overflow || size > (std::uint64_t{1} << 63) - (negative ? 0 : 1)) throw EvaluationError("integer overflow in *=");
  return std::bit_cast<std::int64_t>(negative ? 0 - size : size);
}

}  // namespace

std::optional<TallyNumber> TallyNumber::of(const Terms& terms, Term value) {
  const TermKind kind = terms.kind(value);
  if (kind == TermKind::Integer) return TallyNumber{std::bit_cast<std::uint64_t>(terms.asInteger(value)), false};
  if (kind != TermKind::Float || !std::isfinite(terms.asFloat(value))) return std::nullopt;
  return TallyNumber{std::bit_cast<std::uint64_t>(terms.asFloat(value)), true};
}

Term productOf(Terms& terms, std::span<const TallyFactor> factors) {
  const bool exact = std::ranges::none_of(factors, [](const TallyFactor& factor) { return factor.base.isFloat; });
  return exact ? terms.integer(integerProduct(factors)) : terms.floating(floatProduct(factors));
}

}  // namespace retex::rete
