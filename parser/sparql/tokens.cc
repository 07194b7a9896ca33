#include "parser/sparql/tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "parser/jena/term_parser.h"
#include "parser/text/iri.h"
#include "parser/text/literals.h"
#include "rete/terms/xsd.h"

namespace retex::parser::sparql {
namespace {

bool inVariable(char c) { return isLetterOrDigit(c) || c == '_' || !isAscii(c); }
bool inPrefix(char c) { return inVariable(c) || c == '-' || c == '.'; }

/// How many bytes at the start of the text belong. A no-break space never does.
std::size_t runLength(std::string_view text, bool (*belongs)(char)) {
  return Scanner({}, 1, text).takeWord(belongs).size();
}

/// The prefix of the prefixed name that starts the text, with its colon. Empty if there is none.
std::string_view prefixAt(std::string_view text) {
  const std::size_t length = runLength(text, inPrefix);
  if (!text.substr(length).starts_with(':')) return {};
  const bool valid = length == 0 || ((isLetter(text[0]) || !isAscii(text[0])) && text[length - 1] != '.');
  return valid ? text.substr(0, length + 1) : std::string_view();
}

}  // namespace

void skipSpace(Scanner& scanner) {
  do {
    scanner.skipBlanks();
    if (scanner.peek() == '#') scanner.skipLine();
  } while (scanner.accept('\n') || scanner.accept('\r'));
}

std::string keywordAt(const Scanner& scanner) {
  if (!isLetter(scanner.peek()) || !prefixAt(scanner.rest()).empty()) return {};
  std::string word(scanner.rest().substr(0, runLength(scanner.rest(), inVariable)));
  for (char& c : word) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return word;
}

Tokens::Tokens(rete::Terms& terms, Scanner& scanner, const rete::Prefixes& loaded)
    : terms_(terms), scanner_(scanner), loaded_(loaded) {
  skipSpace(scanner_);
}

bool Tokens::accept(std::string_view symbol) {
  if (!scanner_.accept(symbol)) return false;
  skipSpace(scanner_);
  return true;
}

void Tokens::expect(std::string_view symbol) {
  if (!accept(symbol)) scanner_.failExpecting(inQuotes(symbol));
}

bool Tokens::acceptKeyword(std::string_view word) {
  return keyword() == word && accept(scanner_.rest().substr(0, word.size()));
}

void Tokens::expectKeyword(std::string_view word) {
  if (!acceptKeyword(word)) scanner_.failExpecting(word);
}

void Tokens::failUnsupported(std::string_view what) const { scanner_.fail(fmt::format("{} is not supported", what)); }

void Tokens::takePrologue() {
  while (true) {
    if (acceptKeyword("BASE")) {
      base_ = takeIriReference();
    } else if (acceptKeyword("PREFIX")) {
      const std::string_view prefix = prefixAt(scanner_.rest());
      if (prefix.empty()) scanner_.failExpecting("a prefix with its colon, such as 'ex:'");
      accept(prefix);
      declared_[std::string(prefix.substr(0, prefix.size() - 1))] = takeIriReference();
    } else {
      return;
    }
  }
}

bool Tokens::atVariable() const {
  return (peek() == '?' || peek() == '$') && runLength(scanner_.rest().substr(1), inVariable) != 0;
}

std::string Tokens::takeVariable() {
  if (!atVariable()) scanner_.failExpecting("a variable");
  scanner_.advance();
  const std::string_view name = scanner_.rest().substr(0, runLength(scanner_.rest(), inVariable));
  accept(name);
  return std::string(name);
}

std::string Tokens::takeBlankNode() {
  scanner_.advance(2);
  std::string_view label = scanner_.rest().substr(0, runLength(scanner_.rest(), inPrefix));
  label = label.substr(0, label.find_last_not_of('.') + 1);
  if (label.empty()) scanner_.failExpecting("a label after '_:'");
  accept(label);
  return fmt::format("blank {}", label);
}

std::string Tokens::freshVariable() { return fmt::format("anonymous {}", ++freshCount_); }

bool Tokens::atIri() const { return peek() == '<' || !prefixAt(scanner_.rest()).empty(); }

std::string Tokens::takeIriReference() {
  if (peek() != '<') scanner_.failExpecting("an IRI in '<' and '>'");
  if (scanner_.lookingAt("<<")) failUnsupported("a quoted triple");
  std::string buffer;
  const std::string_view reference = scanIri(scanner_, buffer);
  skipSpace(scanner_);
  return base_.empty() ? std::string(reference) : resolveIri(base_, reference);
}

std::string Tokens::takeLocalName() {
  constexpr std::string_view kEscaped = "_~.-!$&'()*+,;=/?#@%";
  const auto isHex = [this](std::size_t ahead) {
    return std::isxdigit(static_cast<unsigned char>(scanner_.peek(ahead))) != 0;
  };
  std::string name;
  std::size_t stops = 0;  // Those at its end are not its own.
  while (!scanner_.lookingAt(kNoBreakSpace)) {
    const bool escapes = peek() == '\\' && kEscaped.find(scanner_.peek(1)) != std::string_view::npos;
    const bool plain = name.empty() ? inVariable(peek()) : inPrefix(peek());
    if (!escapes && !plain && peek() != ':' && !(peek() == '%' && isHex(1) && isHex(2))) break;
    stops = peek() == '.' ? stops + 1 : 0;
    if (escapes) scanner_.advance();
    name += peek();
    scanner_.advance();
  }
  scanner_.seek(scanner_.offset() - stops);
  skipSpace(scanner_);
  return name.substr(0, name.size() - stops);
}

rete::Term Tokens::takeIri() {
  if (!atIri()) scanner_.failExpecting("an IRI");
  if (peek() == '<') return terms_.iri(takeIriReference());
  std::string_view prefix = prefixAt(scanner_.rest());
  prefix.remove_suffix(1);
  for (const rete::Prefixes* known :
       std::array<const rete::Prefixes*, 3>{&declared_, &loaded_, &jena::predefinedPrefixes()}) {
    if (const auto found = known->find(prefix); found != known->end()) {
      scanner_.advance(prefix.size() + 1);
      return terms_.iri(found->second + takeLocalName());
    }
  }
  scanner_.fail(fmt::format("unknown prefix {}; declare it with PREFIX", inQuotes(std::string(prefix) + ':')));
}

bool Tokens::atNumber() const {
  const std::size_t sign = peek() == '+' || peek() == '-' ? 1 : 0;
  return isDigit(scanner_.peek(sign + (scanner_.peek(sign) == '.' ? 1 : 0)));
}

rete::Term Tokens::takeNumber() {
  const std::size_t start = scanner_.offset();
  std::string_view datatype = rete::xsd::kInteger;
  if (peek() == '+' || peek() == '-') scanner_.advance();
  scanner_.takeWhile(isDigit);
  if (peek() == '.' && (isDigit(scanner_.peek(1)) || atExponent(scanner_, 1))) {
    datatype = rete::xsd::kDecimal;
    scanner_.advance();
    scanner_.takeWhile(isDigit);
  }
  if (atExponent(scanner_)) {
    datatype = rete::xsd::kDouble;
    scanner_.advance(2);
    scanner_.takeWhile(isDigit);
  }
  const rete::Term number = terms_.literal(scanner_.since(start), datatype);
  skipSpace(scanner_);
  return number;
}

std::string Tokens::takeString() {
  if (!isQuote(peek())) scanner_.failExpecting("a string");
  std::string buffer;
  const bool isLong = scanner_.peek(1) == peek() && scanner_.peek(2) == peek();
  std::string text(isLong ? scanLongQuoted(scanner_, buffer) : scanQuoted(scanner_, Quoting::Strict, buffer));
  skipSpace(scanner_);
  return text;
}

rete::Term Tokens::acceptConstant() {
  rejectCurlyQuote(scanner_);
  if (atIri()) return takeIri();
  if (atNumber()) return takeNumber();
  if (acceptKeyword("TRUE")) return terms_.boolean(true);
  if (acceptKeyword("FALSE")) return terms_.boolean(false);
  if (!isQuote(peek())) return {};
  const std::string text = takeString();
  if (accept("^^")) return terms_.literal(text, terms_.text(takeIri()));
  const rete::Term literal = terms_.langString(text, peek() == '@' ? scanLanguage(scanner_) : "");
  skipSpace(scanner_);
  return literal;
}

}  // namespace retex::parser::sparql
