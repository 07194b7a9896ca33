#include "builtins/sparql/number.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "builtins/topics.h"

namespace retex::builtins::sparql {
namespace {

namespace xsd = rete::xsd;
using Type = Number::Type;

constexpr std::string_view kXsdFloat = "http://www.w3.org/2001/XMLSchema#float";

/// The canonical form of an exact number.
std::string formOf(const Number& number) {
  std::string text = abs(number.digits).str();
  const auto scale = static_cast<std::size_t>(number.scale);
  if (number.type == Type::Decimal) {
    if (text.size() <= scale) text.insert(0, scale + 1 - text.size(), '0');
    text.insert(text.size() - scale, 1, '.');
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text += '0';
  }
  return number.digits < 0 ? '-' + text : text;
}

BigInteger scaledTo(const Number& number, std::int64_t scale) {
  return number.digits * powerOfTen(scale - number.scale);
}

}  // namespace

BigInteger powerOfTen(std::int64_t exponent) { return pow(BigInteger(10), static_cast<unsigned>(exponent)); }

Type numberType(const rete::Terms& terms, rete::Term term) {
  const std::string_view datatype = terms.datatype(term);
  if (datatype == xsd::kDouble) return Type::Double;
  if (datatype == kXsdFloat) return Type::Float;
  return datatype == xsd::kDecimal ? Type::Decimal : Type::Integer;
}

std::optional<Number> Number::of(const rete::Terms& terms, rete::Term term) {
  if (!term || !isNumeric(terms, term)) return std::nullopt;
  const Type type = numberType(terms, term);
  if (type > Type::Decimal) return Number{.type = type, .real = terms.asFloat(term)};
  if (const auto whole = terms.wholeValue(term)) return Number{type, *whole};
  const auto decimal = xsd::Decimal::of(terms.lexicalForm(term), terms.datatype(term));
  if (!decimal || std::ssize(decimal->digits) > kMostDigits || std::abs(decimal->exponent) > kMostDigits) {
    return std::nullopt;
  }
  return of(*decimal, type);
}

Number Number::of(const xsd::Decimal& decimal, Type type) {
  if (decimal.sign == 0) return {type};
  const std::int64_t scale = std::ssize(decimal.digits) - decimal.exponent;
  return {type, BigInteger(decimal.digits) * decimal.sign * powerOfTen(std::max<std::int64_t>(-scale, 0)),
          std::max<std::int64_t>(scale, 0)};
}

double Number::toDouble() const {
  return isExact() ? std::strtod((digits.str() + "e-" + std::to_string(scale)).c_str(), nullptr) : real;
}

std::optional<Number> Number::as(Type other) const {
  if (other > Type::Decimal) return Number{.type = other, .real = toDouble()};
  if (!isExact()) return std::isfinite(real) ? of(xsd::Decimal::of(real)).as(other) : std::nullopt;
  return other == Type::Integer ? Number{other, digits / powerOfTen(scale)} : Number{other, digits, scale};
}

rete::Term Number::toTerm(rete::Terms& terms) const {
  if (type == Type::Double) return terms.floating(real);
  if (type == Type::Float) return terms.literal(xsd::floatForm(real), kXsdFloat);
  if (type == Type::Integer && abs(digits) <= INT64_MAX) return terms.integer(digits.convert_to<std::int64_t>());
  const std::string form = formOf(*this);
  if (std::ssize(form) > kMostDigits) return {};
  return terms.literal(form, type == Type::Integer ? xsd::kInteger : xsd::kDecimal);
}

Number operator+(const Number& left, const Number& right) {
  const Type type = std::max(left.type, right.type);
  if (type > Type::Decimal) return {.type = type, .real = left.toDouble() + right.toDouble()};
  const std::int64_t scale = std::max(left.scale, right.scale);
  return {type, scaledTo(left, scale) + scaledTo(right, scale), scale};
}

Number operator-(Number number) {
  number.digits = -number.digits;
  number.real = -number.real;
  return number;
}

Number operator*(const Number& left, const Number& right) {
  const Type type = std::max(left.type, right.type);
  if (type > Type::Decimal) return {.type = type, .real = left.toDouble() * right.toDouble()};
  return {type, left.digits * right.digits, left.scale + right.scale};
}

std::optional<Number> divide(const Number& left, const Number& right) {
  const Type type = std::max({left.type, right.type, Type::Decimal});
  if (type > Type::Decimal) return Number{.type = type, .real = left.toDouble() / right.toDouble()};
  if (right.digits == 0) return std::nullopt;
  constexpr std::int64_t kPlaces = 24;
  const std::int64_t extra = kPlaces + std::ssize(right.digits.str());
  const BigInteger dividend = left.digits * powerOfTen(right.scale + extra);
  const Number quotient{type, dividend / right.digits, left.scale + extra};
  // What a double can hold is a short term, and prints as a plain number.
  constexpr double kLargestRounded = 1e12;
  const double rounded = quotient.toDouble();
  const bool ends = quotient.digits * right.digits == dividend;
  return ends || !std::isnormal(rounded) || std::abs(rounded) > kLargestRounded ? quotient
                                                                                : Number::of(xsd::Decimal::of(rounded));
}

Number roundedDown(const Number& number) {
  const BigInteger unit = powerOfTen(number.scale);
  const bool falls = number.digits % unit < 0;
  return {number.type, number.digits / unit - (falls ? 1 : 0), 0, std::floor(number.real)};
}

}  // namespace retex::builtins::sparql
