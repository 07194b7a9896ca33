#include "parser/table/cells.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/facts/fact_parser.h"
#include "parser/table/numeral.h"
#include "parser/text/iri.h"
#include "parser/text/literals.h"

namespace retex::parser {
namespace {

using rete::ColumnType;
using rete::Term;

bool contains(std::string_view text, char c) { return text.find(c) != std::string_view::npos; }

Converted fault(std::string_view text, std::string_view cause) {
  return {{}, fmt::format("{} {}", inQuotes(text), cause)};
}

std::optional<bool> truthOf(std::string_view text) {
  const std::string word = lowerCase(text);
  if (word == "true" || word == "yes" || word == "1") return true;
  if (word == "false" || word == "no" || word == "0") return false;
  return std::nullopt;
}

std::optional<std::string_view> iriOf(std::string_view text) {
  if (text.starts_with('<') && text.ends_with('>')) text = text.substr(1, text.size() - 2);
  if (schemeOf(text).empty() || text.find_first_of(" \t\n<>\"") != std::string_view::npos) return std::nullopt;
  return text;
}

bool isNumeral(std::string_view text) { return plainNumeral(text, '.') || plainNumeral(text, ','); }

/// In an untyped column, a code, a telephone number or an address such as `192.168.100.200` stays text.
bool infersNumber(std::string_view text) {
  const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (text.starts_with('+') || (digits.size() > 1 && digits[0] == '0' && isDigit(digits[1]))) return false;
  if (!contains(text, ',') && (std::ranges::count(text, '.') > 1 || (contains(text, ' ') && !contains(text, '.')))) {
    return false;
  }
  return isNumeral(text);
}

using ValueKind = rete::ValueType::Kind;

/// The column's type if it is a node, a list, an array or a struct.
const rete::ValueType* compoundType(const rete::Declaration& relation, std::size_t column) {
  if (column >= relation.types.size()) return nullptr;
  const ValueKind kind = relation.types[column].kind;
  const bool compound =
      kind == ValueKind::Node || kind == ValueKind::List || kind == ValueKind::Array || kind == ValueKind::Struct;
  return compound ? &relation.types[column] : nullptr;
}

bool hasCompoundBracket(std::string_view text) {
  return text.starts_with('[') || text.starts_with("#[") || text.starts_with(":(");
}

/// As an argument of a fact line.
Converted toWrittenValue(rete::Terms& terms, std::string_view text, const rete::ValueType& type) {
  std::string cause;
  try {
    Scanner scanner({}, 1, text);
    const Term value = parseValue(terms, scanner);
    if (!scanner.atEnd()) scanner.failExpecting("the end of the cell");
    if (const Term conformed = rete::conform(terms, value, type)) return {conformed};
  } catch (const Error& error) {
    cause = ": " + error.diagnostics().front().message;
  }
  return fault(text, fmt::format("is not of type {}{}", type.toString(), cause));
}

Converted toCompound(rete::Terms& terms, std::string_view text, const rete::ValueType& type) {
  if (text.empty()) return {{}, fmt::format("the cell is empty, but its type is {}", type.toString())};
  if (type.kind != ValueKind::Node || text[0] == '@' || hasCompoundBracket(text)) {
    return toWrittenValue(terms, text, type);
  }
  const Term number = numberTerm(terms, text);
  if (number && terms.kind(number) == rete::TermKind::Integer) return {nodeTerm(terms, number)};
  if (isNumeral(text)) return fault(text, "is not a node, which has a 64-bit integer or a name");
  return {nodeTerm(terms, terms.string(text))};
}

}  // namespace

bool isEvidentNode(std::string_view cell) { return cell.starts_with('@') || isNumeral(cell); }

bool couldBe(std::string_view cell, const rete::Declaration& relation, std::size_t column) {
  const rete::ValueType* type = compoundType(relation, column);
  if (type == nullptr) return couldBe(cell, relation.columns[column].type);
  const std::string_view text = trimmed(cell);
  return !text.empty() && hasCompoundBracket(text) == (type->kind != ValueKind::Node);
}

bool couldBe(std::string_view cell, ColumnType type) {
  const std::string_view text = trimmed(cell);
  if (type == ColumnType::Int || type == ColumnType::Float) return isNumeral(text);
  if (type == ColumnType::Bool) return truthOf(text).has_value();
  return type != ColumnType::Iri || iriOf(text);
}

void CellConverter::observe(std::string_view cell, ColumnType type) {
  const std::string_view text = trimmed(cell);
  if (!contains(text, '.') && !contains(text, ',')) return;
  if (type != ColumnType::Int && type != ColumnType::Float && (type != ColumnType::Any || !infersNumber(text))) return;
  const bool point = plainNumeral(text, '.').has_value();
  const bool comma = plainNumeral(text, ',').has_value();
  sawPoint_ = sawPoint_ || (point && !comma);
  sawComma_ = sawComma_ || (comma && !point);
}

Converted CellConverter::convert(std::string_view cell, const rete::Declaration& relation, std::size_t column) {
  if (const rete::ValueType* type = compoundType(relation, column)) return toCompound(terms_, trimmed(cell), *type);
  return toScalar(cell, relation.columns[column].type);
}

Converted CellConverter::toScalar(std::string_view cell, ColumnType type) {
  if (type == ColumnType::String) return {terms_.string(cell)};
  if (type == ColumnType::Any) return infer(cell);
  if (type == ColumnType::Name || type == ColumnType::Names) {
    const std::string_view word = trimmed(cell);
    const rete::Term number = numberTerm(terms_, word);
    return {number ? number : terms_.name(word)};
  }
  const std::string_view text = trimmed(cell);
  if (text.empty()) return {{}, fmt::format("the cell is empty, but its type is {}", rete::typeName(type))};
  if (type == ColumnType::Bool) return toBoolean(text);
  if (type == ColumnType::Iri) return toIri(text);
  return toNumber(text, type);
}

std::optional<char> CellConverter::decimalMark() const {
  if (sawPoint_ == sawComma_) return std::nullopt;
  return sawPoint_ ? '.' : ',';
}

Converted CellConverter::toNumber(std::string_view text, ColumnType type) {
  if (std::ranges::all_of(text, isDigit)) return fit(text, text, type);
  const std::optional<std::string> withPoint = plainNumeral(text, '.');
  const std::optional<std::string> withComma = plainNumeral(text, ',');
  if (!withPoint && !withComma) return fault(text, type == ColumnType::Int ? "is not an integer" : "is not a number");
  if (!withComma || withPoint == withComma) {
    sawPoint_ = sawPoint_ || !withComma;
    return fit(text, *withPoint, type);
  }
  if (!withPoint) {
    sawComma_ = true;
    if (assumedPoint_) return fault(text, "has a decimal comma, but earlier numbers were read with a decimal point");
    return fit(text, *withComma, type);
  }
  if (const std::optional<char> mark = decimalMark()) return fit(text, *mark == '.' ? *withPoint : *withComma, type);
  // Where commas mark decimals, spreadsheets separate cells with semicolons.
  if (contains(text, '.') && separator_ != ';' && !sawComma_ && type != ColumnType::Int) {
    assumedPoint_ = true;
    return fit(text, *withPoint, type);
  }
  return fault(text, fmt::format("could be {} or {}; write numbers without thousands separators, or a fourth decimal",
                                 *withPoint, *withComma));
}

Converted CellConverter::fit(std::string_view text, std::string_view numeral, ColumnType type) {
  if (type == ColumnType::Int) {
    if (contains(numeral, 'e') || contains(numeral, 'E')) {
      return fault(text, "has an exponent, so a spreadsheet may have dropped digits of this integer");
    }
    const std::size_t point = numeral.find('.');
    if (point != std::string_view::npos && numeral.find_first_not_of('0', point + 1) != std::string_view::npos) {
      return fault(text, "is not an integer");
    }
    numeral = numeral.substr(0, point);
  }
  Term number = numberTerm(terms_, numeral);
  if (number && terms_.kind(number) == rete::TermKind::Literal) number = {};
  if (number) number = rete::conform(terms_, number, type);
  if (number) return {number};
  if (type == ColumnType::Any) return {terms_.string(text)};
  return fault(text, fmt::format("does not fit a 64-bit {}", rete::typeName(type)));
}

Converted CellConverter::toBoolean(std::string_view text) {
  const std::optional<bool> truth = truthOf(text);
  return truth ? Converted{terms_.boolean(*truth)} : fault(text, "is not true, false, yes, no, 1 or 0");
}

Converted CellConverter::toIri(std::string_view text) {
  const std::optional<std::string_view> iri = iriOf(text);
  return iri ? Converted{terms_.iri(*iri)} : fault(text, "is not an absolute IRI");
}

Converted CellConverter::infer(std::string_view cell) {
  const std::string_view text = trimmed(cell);
  if (infersNumber(text)) {
    if (separator_ == ',' && contains(text, ',') && !contains(text, '.')) {
      return fault(text, "could be a number or text; declare the column as float, int or string");
    }
    return toNumber(text, ColumnType::Any);
  }
  constexpr std::size_t kLongestTruth = 5;
  const Term truth = text.size() <= kLongestTruth ? booleanTerm(terms_, lowerCase(text)) : Term();
  return {truth ? truth : terms_.string(cell)};
}

}  // namespace retex::parser
