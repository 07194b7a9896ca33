#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "retex/value.h"

// The lexical forms of XML Schema's numbers and booleans.
namespace retex::rete::xsd {

inline constexpr std::string_view kNamespace = "http://www.w3.org/2001/XMLSchema#";
inline constexpr std::string_view kString = "http://www.w3.org/2001/XMLSchema#string";
inline constexpr std::string_view kBoolean = "http://www.w3.org/2001/XMLSchema#boolean";
inline constexpr std::string_view kInteger = "http://www.w3.org/2001/XMLSchema#integer";
inline constexpr std::string_view kDecimal = "http://www.w3.org/2001/XMLSchema#decimal";
inline constexpr std::string_view kDouble = "http://www.w3.org/2001/XMLSchema#double";
inline constexpr std::string_view kLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

/// `int` for `xsd:int`. Empty for a datatype from elsewhere.
std::string_view localName(std::string_view datatype);
/// Without the white space that XML Schema allows around a value.
std::string_view trim(std::string_view text);

/// What a typed literal stands for. The kind is `Literal` if it is unknown, ill-formed or too large.
struct Reading {
  Value::Kind kind = Value::Kind::Literal;
  std::int64_t integer = 0;  ///< Of an integer or a boolean.
  double number = 0;         ///< Of a float.
};

Reading read(std::string_view lexicalForm, std::string_view datatype);

/// The shortest form that reads back, always with a point: `2.0`, `1.5e300`, `INF`, `NaN`.
std::string floatForm(double number);
/// The integer that equals `number`, if 64 bits hold one.
std::optional<std::int64_t> exactInteger(double number);

/// A decimal number of any length: `0.DIGITS` times ten to the `exponent`. Equal numbers have equal members.
struct Decimal {
  int sign = 0;
  std::int64_t exponent = 0;
  std::string digits;

  /// The value of a well-formed literal of `xsd:decimal` or an integer type.
  static std::optional<Decimal> of(std::string_view lexicalForm, std::string_view datatype);
  static Decimal of(std::int64_t integer);
  /// The shortest decimal that reads as this finite number.
  static Decimal of(double number);

  friend bool operator==(const Decimal&, const Decimal&) = default;
  friend std::strong_ordering operator<=>(const Decimal& left, const Decimal& right);
};

/// True for `xsd:integer` and the types derived from it.
bool isIntegerType(std::string_view datatype);

}  // namespace retex::rete::xsd
