#include "parser/rdf/turtle_feed.h"

#include <algorithm>
#include <utility>

#include "parser/text/limits.h"
#include "parser/text/literals.h"

namespace retex::parser {

char TurtleFeed::nextAfterPlainRun() {
  if (!insertions_.empty()) {
    const char byte = insertions_.back().byte;
    insertions_.pop_back();
    plainEnd_ = insertions_.empty() ? line_.size() : insertions_.back().before;
    return byte;
  }
  if (!std::exchange(lineEnded_, true)) return '\n';
  if (!reader_.next()) return 0;
  scanLine();
  return next();
}

void TurtleFeed::fail(std::string message, std::size_t bytesBack) const {
  const std::size_t back = lineEnded_ ? 0 : 1 + bytesBack;
  reader_.fail(position_ - std::min(back, position_), std::move(message));
}

void TurtleFeed::failAtPrefix(std::string_view prefix, std::string message) const {
  const auto use = firstUses_.find(prefix);
  if (use == firstUses_.end()) fail(std::move(message));
  throw Error(use->second.error(std::move(message)));
}

void TurtleFeed::scanLine() {
  line_ = reader_.line();
  lineSource_.reset();
  Scanner scanner(reader_.name(), reader_.lineNumber(), line_);
  if (longQuote_ != 0 && (longBytes_ += line_.size() + 1) > kMaxTextBytes) scanner.fail(textTooLong());
  while (!scanner.atEnd()) scanToken(scanner);
  std::ranges::reverse(insertions_);
  position_ = 0;
  plainEnd_ = insertions_.empty() ? line_.size() : insertions_.back().before;
  lineEnded_ = false;
}

void TurtleFeed::scanToken(Scanner& scanner) {
  const char first = scanner.peek();
  if (longQuote_ != 0) {
    scanLongString(scanner);
  } else if (isQuote(first)) {
    scanString(scanner);
  } else if (first == '<') {
    scanner.takeWhile([](char c) { return c != '>'; });
  } else if (first == '#') {
    scanner.skipLine();
  } else if (isDigit(first)) {
    scanNumber(scanner);
  } else if (isNameCharacter(first) && first != '.' && first != '-') {
    scanName(scanner);
  } else {
    if ((first == '(' || first == '[') && ++depth_ > kMaxNesting) scanner.fail(nestingTooDeep());
    if ((first == ')' || first == ']') && depth_ > 0) --depth_;
    scanner.advance();
  }
}

void TurtleFeed::scanString(Scanner& scanner) {
  const char quote = scanner.peek();
  if (scanner.peek(1) == quote && scanner.peek(2) == quote) {
    longQuote_ = quote;
    longBytes_ = 0;
    scanner.advance(3);
    return;
  }
  scanner.advance();
  while (!scanner.atEnd() && !scanner.accept(quote)) scanner.advance(scanner.peek() == '\\' ? 2 : 1);
}

void TurtleFeed::scanLongString(Scanner& scanner) {
  scanner.takeWhile([this](char c) { return c != longQuote_ && c != '\\'; });
  if (scanner.peek() != longQuote_) {
    scanner.advance(2);
  } else if (scanner.peek(1) == longQuote_ && scanner.peek(2) == longQuote_) {
    longQuote_ = 0;
    scanner.advance(3);
  } else {
    insertions_.push_back({scanner.offset(), '\\'});
    scanner.advance();
  }
}

void TurtleFeed::scanNumber(Scanner& scanner) {
  scanner.takeWhile(isDigit);
  if (scanner.peek() == '.' && !isDigit(scanner.peek(1)) && !atExponent(scanner, 1)) {
    insertions_.push_back({scanner.offset(), ' '});
  }
}

void TurtleFeed::scanName(Scanner& scanner) {
  const std::size_t start = scanner.offset();
  const std::string_view prefix = scanner.takeWhile([](char c) { return isNameCharacter(c) && c != ':'; });
  if (!scanner.accept(':')) return;
  if (prefix == "_") {
    const char first = scanner.peek();
    if (isNameCharacter(first) && first != '.' && first != ':') insertions_.push_back({scanner.offset(), kLabelMark});
  } else if (!firstUses_.contains(prefix)) {
    if (!lineSource_) lineSource_ = scanner.place().source;
    firstUses_.emplace(prefix, rete::Place{lineSource_, start});
  }
  while (isNameCharacter(scanner.peek()) || scanner.peek() == '%' || scanner.peek() == '\\') {
    scanner.advance(scanner.peek() == '\\' ? 2 : 1);
  }
}

}  // namespace retex::parser
