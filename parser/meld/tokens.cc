#include "parser/meld/tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/text/literals.h"

namespace retex::parser::meld {
namespace {

constexpr std::array<std::string_view, 10> kPairs = {"=>", "<=", ">=", "<>", "!=", "==", "&&", "||", "++", ":-"};

constexpr bool isWordCharacter(char c) { return isLetterOrDigit(c) || c == '_'; }

}  // namespace

Tokens::Tokens(std::shared_ptr<const rete::Source> source) : scanner_(std::move(source)), current_(scan()) {}

Token Tokens::peek(std::size_t ahead) {
  const std::size_t start = scanner_.offset();
  Token token = current_;
  for (; ahead > 0; --ahead) token = scan();
  scanner_.seek(start);
  return token;
}

Token Tokens::take() {
  previousEnd_ = scanner_.offset();
  return std::exchange(current_, scan());
}

bool Tokens::accept(std::string_view text) {
  const bool found = at(text);
  if (found) take();
  return found;
}

void Tokens::expect(std::string_view text, std::string_view purpose) {
  if (!accept(text)) failExpecting(fmt::format("'{}' {}", text, purpose));
}

Token Tokens::expect(Token::Kind kind, std::string_view what) {
  if (!at(kind)) failExpecting(what);
  return take();
}

std::string Tokens::takeString() {
  scanner_.seek(current_.offset);
  std::string buffer;
  std::string text(scanQuoted(scanner_, Quoting::Strict, buffer));
  take();
  return text;
}

rete::Term Tokens::takeNode(rete::Terms& terms) {
  const Token token = take();
  try {
    Scanner alone("", 1, token.text);
    return scanNode(terms, alone);
  } catch (const Error& error) {
    scanner_.failAt(token.offset, error.diagnostics().front().message);
  }
}

std::string Tokens::takePath() {
  if (isQuote(scanner_.peek())) {
    take();
    return takeString();
  }
  std::string_view path = scanner_.takeWhile([](char c) { return !isSpace(c); });
  if (path.ends_with('.')) path.remove_suffix(1);
  take();
  return std::string(path);
}

void Tokens::failExpecting(std::string_view what) const {
  if (at(Token::Kind::End)) scanner_.failExpecting(what);
  const std::string found = at(Token::Kind::String) ? "a string" : inQuotes(current_.text);
  scanner_.failAt(current_.offset, fmt::format("expected {}, found {}", what, found));
}

Token Tokens::scan() {
  skipSpaceAndComments();
  const std::size_t start = scanner_.offset();
  const Token::Kind kind = scanText();
  return {kind, scanner_.since(start), start};
}

Token::Kind Tokens::scanText() {
  const char first = scanner_.peek();
  if (scanner_.atEnd()) return Token::Kind::End;
  if (first >= 'a' && first <= 'z') {
    scanName();
    return Token::Kind::Name;
  }
  if (isLetter(first) || first == '_') {
    scanner_.takeWhile(isWordCharacter);
    return Token::Kind::Variable;
  }
  if (isDigit(first)) {
    scanNumber();
    return Token::Kind::Number;
  }
  if (isQuote(first)) {
    std::string buffer;
    scanQuoted(scanner_, Quoting::Strict, buffer);
    return Token::Kind::String;
  }
  if (scanner_.accept('@')) {
    scanNodeName();
    return Token::Kind::At;
  }
  if (first == '(' || first == ')' || first == ',' || first == '.') {
    scanner_.advance();
    return Token::Kind::Symbol;
  }
  if (!isAscii(first)) rejectCurlyQuote(scanner_);
  const bool arrow = scanner_.lookingAt("-o") && !isWordCharacter(scanner_.peek(2));
  const bool pair = arrow || std::ranges::find(kPairs, scanner_.rest().substr(0, 2)) != kPairs.end();
  scanner_.advance(pair ? 2 : std::max<std::size_t>(1, characterLength(scanner_.rest())));
  return Token::Kind::Symbol;
}

void Tokens::skipSpaceAndComments() {
  while (true) {
    scanner_.skipBlanks();
    if (scanner_.accept('\n')) continue;
    if (scanner_.lookingAt("//")) {
      scanner_.skipLine();
    } else if (!acceptBlockComment(scanner_)) {
      return;
    }
  }
}

void Tokens::scanNodeName() {
  if (isQuote(scanner_.peek())) {
    std::string buffer;
    scanQuoted(scanner_, Quoting::Strict, buffer);
    return;
  }
  if (scanner_.takeWord(isPlainNameCharacter).empty()) scanner_.failExpecting("a node's number or name after '@'");
}

void Tokens::scanName() {
  do {
    scanner_.takeWhile(isWordCharacter);
  } while (isWordCharacter(scanner_.peek(1)) && scanner_.accept('-'));
}

void Tokens::scanNumber() {
  scanner_.takeWhile(isDigit);
  if (isDigit(scanner_.peek(1)) && scanner_.accept('.')) scanner_.takeWhile(isDigit);
  if (!atExponent(scanner_)) return;
  scanner_.advance(2);
  scanner_.takeWhile(isDigit);
}

}  // namespace retex::parser::meld
