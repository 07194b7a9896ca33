#include "parser/text/literals.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <optional>

#include "rete/terms/vocabulary.h"

namespace retex::parser {
namespace {

constexpr std::string_view kXsdInteger = "http://www.w3.org/2001/XMLSchema#integer";

constexpr std::array<bool, 256> kInIri = [] {
  std::array<bool, 256> allowed{};
  for (std::size_t c = '!'; c < allowed.size(); ++c) allowed[c] = c != '<' && c != '>' && c != '"' && c != '\\';
  return allowed;
}();

/// `\uXXXX` or `\UXXXXXXXX`. The scanner moves only if it is there.
std::optional<char32_t> acceptCodeUnit(Scanner& scanner) {
  if (!scanner.lookingAt("\\u") && !scanner.lookingAt("\\U")) return std::nullopt;
  const std::size_t length = scanner.peek(1) == 'u' ? 4 : 8;
  const std::string_view digits = scanner.rest().substr(2, length);
  const char* const end = digits.data() + digits.size();
  std::uint32_t code = 0;
  if (digits.size() < length || std::from_chars(digits.data(), end, code, 16).ptr != end) return std::nullopt;
  scanner.advance(2 + length);
  return code;
}

/// Joins the two halves in which Java writes a rare character.
bool acceptUnicodeEscape(Scanner& scanner, std::string& out) {
  const std::size_t start = scanner.offset();
  const std::optional<char32_t> first = acceptCodeUnit(scanner);
  if (!first) return false;
  char32_t code = *first;
  if (code >= 0xD800 && code <= 0xDBFF) {
    const char32_t low = acceptCodeUnit(scanner).value_or(0);
    if (low >= 0xDC00 && low <= 0xDFFF) code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
  }
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
    scanner.failAt(start, fmt::format("{} is not a Unicode character", inQuotes(scanner.since(start))));
  }
  appendUtf8(out, code);
  return true;
}

void scanEscape(Scanner& scanner, Quoting quoting, std::string& out) {
  constexpr std::string_view kLetters = "tbnrf\"'\\";
  constexpr std::string_view kMeanings = "\t\b\n\r\f\"'\\";
  if (acceptUnicodeEscape(scanner, out)) return;
  if (const std::size_t index = kLetters.find(scanner.peek(1)); index != std::string_view::npos) {
    out += kMeanings[index];
    scanner.advance(2);
  } else if (quoting == Quoting::Lenient) {
    scanner.advance();
  } else {
    const std::string_view escape = scanner.rest().substr(0, 1 + characterLength(scanner.rest().substr(1)));
    scanner.fail(fmt::format(R"(bad escape {}; a backslash is written \\)", inQuotes(escape)));
  }
}

/// The usual number, which needs no check for overflow.
std::optional<std::int64_t> smallNatural(std::string_view text) {
  if (text.empty() || text.size() > std::numeric_limits<std::int64_t>::digits10) return std::nullopt;
  std::int64_t value = 0;
  for (const char c : text) {
    if (!isDigit(c)) return std::nullopt;
    value = value * 10 + (c - '0');
  }
  return value;
}

}  // namespace

std::string_view scanQuoted(Scanner& scanner, Quoting quoting, std::string& buffer) {
  const std::size_t start = scanner.offset();
  const char quote = scanner.peek();
  const char stop = quoting == Quoting::Strict ? '\n' : quote;
  const auto isPlain = [=](char c) { return c != quote && c != '\\' && c != stop; };
  scanner.advance();
  std::string_view text = scanner.takeWhile(isPlain);
  if (scanner.peek() == '\\') {
    buffer = text;
    while (scanner.peek() == '\\') {
      scanEscape(scanner, quoting, buffer);
      buffer += scanner.takeWhile(isPlain);
    }
    text = buffer;
  }
  if (!scanner.accept(quote)) scanner.failAt(start, "this string has no closing quote");
  return text;
}

std::string_view scanLongQuoted(Scanner& scanner, std::string& buffer) {
  const std::size_t start = scanner.offset();
  const std::string_view quotes = scanner.rest().substr(0, 3);
  scanner.advance(quotes.size());
  buffer.clear();
  while (!scanner.accept(quotes)) {
    if (scanner.atEnd()) scanner.failAt(start, "this string has no closing quotes");
    if (scanner.peek() == '\\') {
      scanEscape(scanner, Quoting::Strict, buffer);
    } else {
      buffer += scanner.peek();
      scanner.advance();
    }
  }
  return buffer;
}

std::string_view scanIri(Scanner& scanner, std::string& buffer) {
  const std::size_t start = scanner.offset();
  const auto isPlain = [](char c) { return kInIri[static_cast<unsigned char>(c)]; };
  scanner.advance();
  std::string_view iri = scanner.takeWhile(isPlain);
  if (scanner.peek() == '\\') {
    buffer = iri;
    while (scanner.peek() == '\\') {
      if (!acceptUnicodeEscape(scanner, buffer))
        scanner.fail(R"(the only escapes in an IRI are \uXXXX and \UXXXXXXXX)");
      buffer += scanner.takeWhile(isPlain);
    }
    iri = buffer;
  }
  if (scanner.accept('>')) return iri;
  if (scanner.atEnd()) scanner.failAt(start, "this IRI has no closing '>'");
  scanner.failExpecting("'>' to close the IRI");
}

std::string_view scanLanguage(Scanner& scanner) {
  scanner.advance();
  const std::size_t start = scanner.offset();
  if (scanner.takeWhile(isLetter).empty()) scanner.failExpecting("a language such as 'en' after '@'");
  while (scanner.peek() == '-' && isLetterOrDigit(scanner.peek(1))) {
    scanner.advance();
    scanner.takeWhile(isLetterOrDigit);
  }
  return scanner.since(start);
}

rete::Term scanNode(rete::Terms& terms, Scanner& scanner) {
  const std::size_t start = scanner.offset();
  scanner.advance();
  if (isQuote(scanner.peek())) {
    std::string buffer;
    return nodeTerm(terms, terms.string(scanQuoted(scanner, Quoting::Strict, buffer)));
  }
  const std::string_view word = scanner.takeWord(isPlainNameCharacter);
  if (word.empty()) scanner.failExpecting("a node's number or name after '@'");
  if (isName(word)) return nodeTerm(terms, terms.string(word));
  const rete::Term number = numberTerm(terms, word);
  if (!number || terms.kind(number) != rete::TermKind::Integer) {
    scanner.failAt(start, inQuotes(scanner.since(start)) + " is not a node, which has a 64-bit integer or a name");
  }
  return nodeTerm(terms, number);
}

rete::Term nodeTerm(rete::Terms& terms, rete::Term name) {
  return terms.compound(terms.string(rete::kNodeName), rete::Tuple(&name, 1));
}

rete::Term numberTerm(rete::Terms& terms, std::string_view text) {
  if (const std::optional<std::int64_t> small = smallNatural(text)) return terms.integer(*small);
  const std::string_view magnitude = text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  if (magnitude.empty() || (!isDigit(magnitude[0]) && magnitude[0] != '.')) return {};
  if (text[0] == '+') text = magnitude;
  const char* const end = text.data() + text.size();
  std::int64_t integer = 0;
  if (const auto [stop, fault] = std::from_chars(text.data(), end, integer); stop == end) {
    return fault == std::errc() ? terms.integer(integer) : terms.literal(text, kXsdInteger);
  }
  double number = 0;
  const auto [stop, fault] = std::from_chars(text.data(), end, number);
  return stop == end && fault == std::errc() ? terms.floating(number) : rete::Term();
}

rete::Term booleanTerm(rete::Terms& terms, std::string_view text) {
  return text == "true" || text == "false" ? terms.boolean(text == "true") : rete::Term();
}

bool atExponent(const Scanner& scanner, std::size_t ahead) {
  if (scanner.peek(ahead) != 'e' && scanner.peek(ahead) != 'E') return false;
  const bool sign = scanner.peek(ahead + 1) == '+' || scanner.peek(ahead + 1) == '-';
  return isDigit(scanner.peek(ahead + (sign ? 2 : 1)));
}

bool acceptBlockComment(Scanner& scanner) {
  if (!scanner.lookingAt("/*")) return false;
  const std::size_t end = scanner.rest().find("*/", 2);
  if (end == std::string_view::npos) scanner.fail("this comment has no closing '*/'");
  scanner.advance(end + 2);
  return true;
}

void rejectCurlyQuote(const Scanner& scanner) {
  constexpr std::array<std::string_view, 5> kCurly = {"\u2018", "\u2019", "\u201C", "\u201D", "\u201E"};
  if (std::ranges::any_of(kCurly, [&](std::string_view quote) { return scanner.lookingAt(quote); })) {
    scanner.fail("this is a curly quote; a string needs straight ones");
  }
}

}  // namespace retex::parser
