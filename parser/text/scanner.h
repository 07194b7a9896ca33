#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "parser/text/characters.h"
#include "rete/program/place.h"

namespace retex::parser {

/// A cursor in UTF-8 text, and the one way in which parsers report errors. It knows no language: a parser builds its
/// tokens from these calls and those of `literals.h`. It allocates only to make a place or an error.
class Scanner {
 public:
  /// Over a whole source, which the places that it makes share.
  explicit Scanner(std::shared_ptr<const rete::Source> source);
  /// Over one line of a stream. The views must outlive the scanner.
  Scanner(std::string_view file, std::size_t lineNumber, std::string_view line)
      : text_(line), file_(file), lineNumber_(lineNumber) {}

  [[nodiscard]] bool atEnd() const { return offset_ >= text_.size(); }
  /// A zero byte past the end.
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return offset_ + ahead < text_.size() ? text_[offset_ + ahead] : '\0';
  }
  [[nodiscard]] std::string_view rest() const { return {text_.data() + offset_, text_.size() - offset_}; }
  [[nodiscard]] bool lookingAt(std::string_view token) const { return rest().starts_with(token); }
  [[nodiscard]] std::size_t offset() const { return offset_; }
  /// The text from an earlier offset to this one.
  [[nodiscard]] std::string_view since(std::size_t start) const { return {text_.data() + start, offset_ - start}; }

  void seek(std::size_t offset) { offset_ = offset < text_.size() ? offset : text_.size(); }
  void advance(std::size_t bytes = 1) { seek(offset_ + bytes); }
  bool accept(char token) {
    const bool found = peek() == token;
    if (found) advance();
    return found;
  }
  bool accept(std::string_view token) {
    const bool found = lookingAt(token);
    if (found) advance(token.size());
    return found;
  }
  template <typename Predicate>
  std::string_view takeWhile(Predicate belongs) {
    const std::size_t start = offset_;
    std::size_t end = start;
    while (end < text_.size() && belongs(text_[end])) ++end;
    offset_ = end;
    return since(start);
  }
  /// As `takeWhile`, but a no-break space ends a word as any other space does.
  template <typename Predicate>
  std::string_view takeWord(Predicate belongs) {
    const std::size_t start = offset_;
    while (!atEnd() && belongs(peek()) && (isAscii(peek()) || !lookingAt(kNoBreakSpace))) ++offset_;
    return since(start);
  }

  /// Stays on the line.
  void skipBlanks() {
    do {
      takeWhile(isBlank);
    } while (!isAscii(peek()) && accept(kNoBreakSpace));
  }
  /// Stops before the line end.
  void skipLine() { seek(text_.find('\n', offset_)); }

  [[nodiscard]] rete::Place placeAt(std::size_t offset) const;
  [[nodiscard]] rete::Place place() const { return placeAt(offset_); }
  /// These throw `Error`.
  [[noreturn]] void failAt(std::size_t offset, std::string message) const;
  [[noreturn]] void fail(std::string message) const;
  /// `expected WHAT, found ...`
  [[noreturn]] void failExpecting(std::string_view what) const;

  /// A parser holds one in each recursive call, so that no input overflows the stack. Throws `Error` past the limit.
  class Nesting {
   public:
    explicit Nesting(Scanner& scanner);
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { --scanner_.depth_; }

   private:
    Scanner& scanner_;
  };

 private:
  [[nodiscard]] std::string describeNext() const;

  std::shared_ptr<const rete::Source> source_;  ///< None for a line.
  std::string_view text_;
  std::string_view file_;
  std::size_t lineNumber_ = 1;
  std::size_t offset_ = 0;
  std::size_t depth_ = 0;
};

/// The message for brackets that pass `kMaxNesting`.
std::string nestingTooDeep();
/// The message for a text over several lines that passes `kMaxTextBytes`.
std::string textTooLong();

}  // namespace retex::parser
