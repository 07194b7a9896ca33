#include "builtins/sparql/sums.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "builtins/sparql/functions.h"
#include "builtins/sparql/number.h"

namespace retex::builtins::sparql {
namespace {

/// So many digits always fit an inline term.
constexpr std::int64_t kGroupDigits = 7;
constexpr std::int64_t kGroupBase = 10'000'000;

// The part of a group of digits is its power of the base. The others lie above all of those.
constexpr std::int64_t kFirstType = 1'000'000;
constexpr std::int64_t kNoNumber = kFirstType - 1;
constexpr std::int64_t kInfinity = kFirstType - 2;
constexpr std::int64_t kMinusInfinity = kFirstType - 3;
constexpr std::int64_t kNaN = kFirstType - 4;

}  // namespace

Term summandsOf(Terms& terms, Term value) {
  const Term name = terms.string(rete::sparql::kTuple);
  std::vector<Term> summands;
  const auto add = [&](std::int64_t part, std::int64_t amount) {
    if (amount != 0) summands.push_back(terms.compound(name, std::array{terms.integer(part), terms.integer(amount)}));
  };
  const std::optional<Number> number = Number::of(terms, value);
  add(number ? kFirstType + static_cast<int>(number->type) : kNoNumber, 1);
  if (const std::optional<Number> exact = number ? number->as(Number::Type::Decimal) : number) {
    std::int64_t power = -((exact->scale + kGroupDigits - 1) / kGroupDigits);
    for (BigInteger rest = exact->digits * powerOfTen(-power * kGroupDigits - exact->scale); rest != 0;
         rest /= kGroupBase) {
      add(power++, (rest % kGroupBase).convert_to<std::int64_t>());
    }
  } else if (number) {
    add(std::isnan(number->real) ? kNaN : (number->real > 0 ? kInfinity : kMinusInfinity), 1);
  }
  return terms.compound(name, summands);
}

Term totalOf(Terms& terms, Term sums, bool average) {
  Number total;
  Number count;
  Number::Type type = Number::Type::Integer;
  double beyond = 0;
  for (const Term sum : terms.arguments(sums)) {
    const std::int64_t part = terms.asInteger(terms.arguments(sum)[0]);
    const BigInteger amount = terms.asInteger(terms.arguments(sum)[1]);
    if (part == kNoNumber) return {};
    if (part >= kFirstType) {
      type = std::max(type, static_cast<Number::Type>(part - kFirstType));
      count.digits += amount;
    } else if (part >= kNaN) {
      beyond += part == kNaN ? std::nan("") : (part == kInfinity ? HUGE_VAL : -HUGE_VAL);
    } else {
      total = total + Number{Number::Type::Decimal, amount * powerOfTen(std::max<std::int64_t>(part, 0) * kGroupDigits),
                             std::max<std::int64_t>(-part, 0) * kGroupDigits};
    }
  }
  std::optional<Number> result = total.as(type);
  if (result) result->real += beyond;
  if (result && average && count.digits != 0) result = divide(*result, count);
  return result ? result->toTerm(terms) : Term();
}

}  // namespace retex::builtins::sparql
