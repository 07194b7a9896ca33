#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "rete/terms/terms.h"
#include "rete/terms/xsd.h"

namespace retex::builtins::sparql {

using BigInteger =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

/// A number of XPath. Integers and decimals are exact.
struct Number {
  /// An operation has the later type of its operands.
  enum class Type : std::uint8_t { Integer, Decimal, Float, Double };

  /// Longer numbers are errors, so that no operation takes long.
  static constexpr std::int64_t kMostDigits = 1000;

  Type type = Type::Integer;
  BigInteger digits;       ///< If it is exact, it is these digits,
  std::int64_t scale = 0;  ///< of which so many come after the point.
  double real = 0;

  /// Nothing for a term that is no number.
  static std::optional<Number> of(const rete::Terms& terms, rete::Term term);
  static Number of(const rete::xsd::Decimal& decimal, Type type = Type::Decimal);

  [[nodiscard]] bool isExact() const { return type <= Type::Decimal; }
  [[nodiscard]] double toDouble() const;
  /// Nothing for an infinity or NaN as an exact type. An integer drops the fraction.
  [[nodiscard]] std::optional<Number> as(Type other) const;
  /// No term if it is too long.
  [[nodiscard]] rete::Term toTerm(rete::Terms& terms) const;
};

BigInteger powerOfTen(std::int64_t exponent);
/// Of a term that is a number.
Number::Type numberType(const rete::Terms& terms, rete::Term term);

Number operator+(const Number& left, const Number& right);
Number operator-(Number number);
Number operator*(const Number& left, const Number& right);
/// Nothing for an exact division by zero. A decimal that does not end has the precision of a double or better.
std::optional<Number> divide(const Number& left, const Number& right);
Number roundedDown(const Number& number);

}  // namespace retex::builtins::sparql
