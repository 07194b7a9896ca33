#include "rete/terms/xsd.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace retex::rete::xsd {
namespace {

using Kind = Value::Kind;

struct IntegerType {
  std::string_view name;
  std::string_view least;  ///< Empty: no bound.
  std::string_view greatest;
};

constexpr std::array<IntegerType, 13> kIntegerTypes{{
    {"integer", "", ""},
    {"int", "-2147483648", "2147483647"},
    {"long", "-9223372036854775808", "9223372036854775807"},
    {"short", "-32768", "32767"},
    {"byte", "-128", "127"},
    {"nonNegativeInteger", "0", ""},
    {"positiveInteger", "1", ""},
    {"nonPositiveInteger", "", "0"},
    {"negativeInteger", "", "-1"},
    {"unsignedLong", "0", "18446744073709551615"},
    {"unsignedInt", "0", "4294967295"},
    {"unsignedShort", "0", "65535"},
    {"unsignedByte", "0", "255"},
}};

const IntegerType* integerType(std::string_view name) {
  const auto* found = std::ranges::find(kIntegerTypes, name, &IntegerType::name);
  return found == kIntegerTypes.end() ? nullptr : found;
}

bool allDigits(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::string_view withoutSign(std::string_view text) {
  return text.starts_with('+') || text.starts_with('-') ? text.substr(1) : text;
}

bool isIntegerForm(std::string_view text) { return !withoutSign(text).empty() && allDigits(withoutSign(text)); }

bool isDecimalForm(std::string_view text) {
  text = withoutSign(text);
  const std::size_t point = text.find('.');
  if (point == std::string_view::npos) return !text.empty() && allDigits(text);
  return text.size() > 1 && allDigits(text.substr(0, point)) && allDigits(text.substr(point + 1));
}

/// Needs a well-formed `text`. Nothing if it is out of the range of `Number`.
template <typename Number>
std::optional<Number> convert(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return std::nullopt;
  return number;
}

Decimal decimalOfForm(std::string_view text) {
  const std::string_view magnitude = withoutSign(text);
  std::string digits(magnitude);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  const std::size_t first = digits.find_first_not_of('0');
  if (first == std::string::npos) return {};
  return {text.starts_with('-') ? -1 : 1, static_cast<std::int64_t>(point) - static_cast<std::int64_t>(first),
          digits.substr(first, digits.find_last_not_of('0') + 1 - first)};
}

bool inRange(const IntegerType& type, const Decimal& value) {
  return (type.least.empty() || std::is_lteq(decimalOfForm(type.least) <=> value)) &&
         (type.greatest.empty() || std::is_lteq(value <=> decimalOfForm(type.greatest)));
}

Reading readInteger(std::string_view text, const IntegerType& type) {
  if (!isIntegerForm(text)) return {};
  const auto integer = convert<std::int64_t>(text);
  const bool bounded = !type.least.empty() || !type.greatest.empty();
  if (!integer || (bounded && !inRange(type, decimalOfForm(text)))) return {};
  return {Kind::Integer, *integer};
}

Reading readDecimal(std::string_view text) {
  if (!isDecimalForm(text)) return {};
  const auto number = convert<double>(text);
  if (!number) return {};
  if (text.size() <= std::numeric_limits<double>::digits10) return {Kind::Float, 0, *number};

  const Decimal exact = decimalOfForm(text);
  if (exact.sign != 0 && exact.exponent >= std::ssize(exact.digits)) {
    if (const auto whole = convert<std::int64_t>(text)) {
      return exactInteger(*number) == whole ? Reading{Kind::Float, 0, *number} : Reading{Kind::Integer, *whole};
    }
    if (exactInteger(*number)) return {};
  }
  // Of all the decimals that round to one double, only the shortest may stand for it.
  return exact == Decimal::of(*number) ? Reading{Kind::Float, 0, *number} : Reading{};
}

Reading readDouble(std::string_view text) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (text == "NaN") return {Kind::Float, 0, std::numeric_limits<double>::quiet_NaN()};
  if (withoutSign(text) == "INF") return {Kind::Float, 0, text.starts_with('-') ? -kInfinity : kInfinity};
  const std::size_t mark = text.find_first_of("eE");
  if (!isDecimalForm(text.substr(0, mark))) return {};
  if (mark != std::string_view::npos && !isIntegerForm(text.substr(mark + 1))) return {};
  const auto number = convert<double>(text);
  return number ? Reading{Kind::Float, 0, *number} : Reading{};
}

Reading readBoolean(std::string_view text) {
  if (text == "true" || text == "1") return {Kind::Boolean, 1};
  if (text == "false" || text == "0") return {Kind::Boolean, 0};
  return {};
}

}  // namespace

std::string_view localName(std::string_view datatype) {
  return datatype.starts_with(kNamespace) ? datatype.substr(kNamespace.size()) : std::string_view();
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) + 1 - first);
}

Reading read(std::string_view lexicalForm, std::string_view datatype) {
  const std::string_view name = localName(datatype);
  if (name == "string") return {Kind::String};
  const std::string_view text = trim(lexicalForm);
  if (name == "decimal") return readDecimal(text);
  if (name == "double" || name == "float") return readDouble(text);
  if (name == "boolean") return readBoolean(text);
  const IntegerType* type = integerType(name);
  return type != nullptr ? readInteger(text, *type) : Reading{};
}

std::string floatForm(double number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number < 0 ? "-INF" : "INF";
  const std::string shortest = fmt::format("{}", number);
  const std::size_t mark = shortest.find('e');
  std::string form = shortest.substr(0, mark);
  if (form.find('.') == std::string::npos) form += ".0";
  if (mark != std::string::npos) form += fmt::format("e{}", std::stoi(shortest.substr(mark + 1)));
  return form;
}

std::optional<std::int64_t> exactInteger(double number) {
  if (!(number >= -0x1p63 && number < 0x1p63) || number != std::trunc(number)) return std::nullopt;
  return static_cast<std::int64_t>(number);
}

std::optional<Decimal> Decimal::of(std::string_view lexicalForm, std::string_view datatype) {
  const std::string_view text = trim(lexicalForm);
  if (datatype == kDecimal && isDecimalForm(text)) return decimalOfForm(text);
  const IntegerType* type = integerType(localName(datatype));
  if (type == nullptr || !isIntegerForm(text)) return std::nullopt;
  Decimal value = decimalOfForm(text);
  if (!inRange(*type, value)) return std::nullopt;
  return value;
}

Decimal Decimal::of(std::int64_t integer) { return decimalOfForm(std::to_string(integer)); }

Decimal Decimal::of(double number) {
  const std::string form = floatForm(number);
  const std::size_t mark = form.find('e');
  Decimal value = decimalOfForm(std::string_view(form).substr(0, mark));
  if (mark != std::string::npos) value.exponent += std::stoi(form.substr(mark + 1));
  return value;
}

std::strong_ordering operator<=>(const Decimal& left, const Decimal& right) {
  if (left.sign != right.sign) return left.sign <=> right.sign;
  const Decimal& first = left.sign < 0 ? right : left;
  const Decimal& second = left.sign < 0 ? left : right;
  if (first.exponent != second.exponent) return first.exponent <=> second.exponent;
  return first.digits <=> second.digits;
}

bool isIntegerType(std::string_view datatype) { return integerType(localName(datatype)) != nullptr; }

}  // namespace retex::rete::xsd
