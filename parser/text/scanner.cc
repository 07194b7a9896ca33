#include "parser/text/scanner.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "parser/text/limits.h"

namespace retex::parser {

Scanner::Scanner(std::shared_ptr<const rete::Source> source) : source_(std::move(source)), text_(source_->text) {}

rete::Place Scanner::placeAt(std::size_t offset) const {
  if (source_) return {source_, offset};
  return {std::make_shared<rete::Source>(rete::Source{std::string(file_), std::string(text_), lineNumber_}), offset};
}

void Scanner::failAt(std::size_t offset, std::string message) const {
  throw Error(placeAt(offset).error(std::move(message)));
}

void Scanner::fail(std::string message) const { failAt(offset_, std::move(message)); }

void Scanner::failExpecting(std::string_view what) const {
  // The end of a file is shown where its text ends, not on an empty line after it.
  const std::size_t offset = atEnd() ? text_.find_last_not_of(" \t\n") + 1 : offset_;
  failAt(offset, fmt::format("expected {}, found {}", what, describeNext()));
}

std::string Scanner::describeNext() const {
  if (atEnd() && source_) return "the end of the text";
  if (atEnd() || peek() == '\n') return "the end of the line";
  if (isBlank(peek())) return "a space";
  if (isQuote(peek())) return "a quote";
  constexpr std::string_view kPunctuation = " \t\n()[],\"'";
  return inQuotes(rest().substr(0, std::max<std::size_t>(1, rest().find_first_of(kPunctuation))));
}

Scanner::Nesting::Nesting(Scanner& scanner) : scanner_(scanner) {
  if (scanner_.depth_ == kMaxNesting) scanner_.fail(nestingTooDeep());
  ++scanner_.depth_;
}

std::string nestingTooDeep() { return fmt::format("brackets are nested more than {} deep", kMaxNesting); }

std::string textTooLong() {
  return fmt::format("this text is longer than {} MiB; is its end missing?", kMaxTextBytes / kMebibyte);
}

}  // namespace retex::parser
