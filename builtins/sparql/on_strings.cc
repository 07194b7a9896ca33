#include <fmt/format.h>

#include <algorithm>
#include <clocale>
#include <cmath>
#include <cwctype>
#include <string>

#include "builtins/regex/match.h"
#include "builtins/sparql/functions.h"
#include "builtins/sparql/number.h"
#include "rete/base/utf8.h"
#include "rete/program/functor.h"

namespace retex::builtins::sparql {
namespace {

bool isText(const Terms& terms, Term term) {
  return terms.kind(term) == TermKind::String || terms.kind(term) == TermKind::LangString;
}

bool sameLanguage(const Terms& terms, Term left, Term right) {
  return terms.language(left.withSpelling(0)) == terms.language(right.withSpelling(0));
}

/// By Unicode's tables, whatever the user's locale. Without them, only ASCII changes.
std::string inCase(std::string_view text, bool upper) {
  static const locale_t unicode = [] {
    const locale_t found = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return found != nullptr ? found : newlocale(LC_CTYPE_MASK, "C", nullptr);
  }();
  std::string out;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t first = at++;
    while (at < text.size() && at - first < 4 && !rete::startsCharacter(text[at])) ++at;
    wint_t code = static_cast<unsigned char>(text[first]) & (at - first == 1 ? 0xFFU : 0x7FU >> (at - first));
    for (const char byte : text.substr(first + 1, at - first - 1)) code = code << 6 | (byte & 0x3FU);
    if (upper && code == U'ß') {
      out += "SS";
    } else {
      rete::appendUtf8(out, upper ? towupper_l(code, unicode) : towlower_l(code, unicode));
    }
  }
  return out;
}

std::string encodedForUri(std::string_view text) {
  constexpr std::string_view kUnreserved = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.~";
  std::string out;
  for (const char c : text) {
    out += kUnreserved.find(c) != std::string_view::npos ? std::string(1, c)
                                                         : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return out;
}

Term substring(Terms& terms, Tuple operands) {
  const auto rounded = [&](Term term) -> std::optional<double> {
    const std::optional<Number> number = Number::of(terms, term);
    return number ? std::optional(std::floor(number->toDouble() + 0.5)) : std::nullopt;
  };
  const std::optional<double> start = rounded(operands[1]);
  const std::optional<double> length = operands.size() > 2 ? rounded(operands[2]) : HUGE_VAL;
  if (!start || !length) return {};
  std::string piece;
  double position = 0;
  for (const char byte : terms.text(operands[0])) {
    position += rete::startsCharacter(byte) ? 1 : 0;
    if (position >= *start && position < *start + *length) piece += byte;
  }
  return terms.langString(piece, terms.language(operands[0]));
}

Term concatenation(Terms& terms, Tuple parts) {
  std::string text;
  bool oneLanguage = !parts.empty();
  for (const Term part : parts) {
    if (!isText(terms, part) || text.size() + terms.text(part).size() > kLongestText) return {};
    text += terms.text(part);
    oneLanguage = oneLanguage && sameLanguage(terms, part, parts[0]);
  }
  return terms.langString(text, oneLanguage ? terms.language(parts[0]) : "");
}

Term searchFor(Terms& terms, Operator op, Term whole, Term part) {
  if (!isText(terms, part) || (terms.kind(part) == TermKind::LangString && !sameLanguage(terms, whole, part)))
    return {};
  const std::string_view text = terms.text(whole);
  const std::string_view sought = terms.text(part);
  if (op == Operator::StrStarts) return terms.boolean(text.starts_with(sought));
  if (op == Operator::StrEnds) return terms.boolean(text.ends_with(sought));
  const std::size_t at = text.find(sought);
  if (op == Operator::Contains) return terms.boolean(at != std::string_view::npos);
  if (at == std::string_view::npos) return terms.string({});
  return terms.langString(op == Operator::StrBefore ? text.substr(0, at) : text.substr(at + sought.size()),
                          terms.language(whole));
}

/// For the functions whose operands after the first are strings without a language.
Term withPatterns(Terms& terms, Operator op, Tuple operands) {
  const auto isString = [&](Term term) { return terms.kind(term) == TermKind::String; };
  if (!std::ranges::all_of(operands.subspan(1), isString)) return {};
  const auto textAt = [&](std::size_t at) { return at < operands.size() ? terms.text(operands[at]) : ""; };
  if (op == Operator::LangMatches) {
    const std::string tag = rete::foldCase(textAt(0));
    const std::string range = rete::foldCase(textAt(1));
    return terms.boolean(range == "*" ? !tag.empty() : tag == range || tag.starts_with(range + '-'));
  }
  try {
    if (op == Operator::Regex) return terms.boolean(matchAnywhere(textAt(1), textAt(2), textAt(0)));
    return terms.langString(replaceAll(textAt(1), textAt(3), textAt(0), textAt(2), kLongestText),
                            terms.language(operands[0]));
  } catch (const rete::EvaluationError&) {
    return {};
  }
}

}  // namespace

Term onStrings(Terms& terms, Operator op, Tuple operands) {
  if (op == Operator::Concat) return concatenation(terms, operands);
  if (!isText(terms, operands[0])) return {};
  const std::string_view text = terms.text(operands[0]);
  switch (op) {
    case Operator::StrLen:
      return terms.integer(rete::characterCount(text));
    case Operator::UCase:
    case Operator::LCase:
      return terms.langString(inCase(text, op == Operator::UCase), terms.language(operands[0]));
    case Operator::EncodeForUri:
      return text.size() > kLongestText / 3 ? Term() : terms.string(encodedForUri(text));
    case Operator::SubStr:
      return substring(terms, operands);
    case Operator::LangMatches:
    case Operator::Regex:
    case Operator::Replace:
      return withPatterns(terms, op, operands);
    default:
      return searchFor(terms, op, operands[0], operands[1]);
  }
}

}  // namespace retex::builtins::sparql
