#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "parser/text/scanner.h"
#include "rete/terms/terms.h"

namespace retex::parser::meld {

struct Token {
  enum class Kind : std::uint8_t { End, Name, Variable, Number, String, At, Symbol };

  Kind kind = Kind::End;
  std::string_view text;  ///< As it is written.
  std::size_t offset = 0;
};

/// A cursor on the tokens of a source. Each function throws `Error`.
class Tokens {
 public:
  explicit Tokens(std::shared_ptr<const rete::Source> source);

  [[nodiscard]] const Token& current() const { return current_; }
  [[nodiscard]] bool at(std::string_view text) const {
    // Most tokens that are asked for are one character long, which is not worth a call of `memcmp`.
    return text.size() == 1 ? current_.text.size() == 1 && current_.text[0] == text[0] : current_.text == text;
  }
  [[nodiscard]] bool at(Token::Kind kind) const { return current_.kind == kind; }
  [[nodiscard]] rete::Place place() const { return scanner_.placeAt(current_.offset); }
  /// Where the token before this one ends.
  [[nodiscard]] std::size_t previousEnd() const { return previousEnd_; }
  [[nodiscard]] Token peek(std::size_t ahead = 1);

  Token take();
  bool accept(std::string_view text);
  /// `purpose` continues `expected 'TEXT'`.
  void expect(std::string_view text, std::string_view purpose);
  Token expect(Token::Kind kind, std::string_view what);
  /// The text of a string, without its quotes and escapes.
  std::string takeString();
  rete::Term takeNode(rete::Terms& terms);
  /// On `#`: takes the path after it, which ends at a space unless it is in quotes.
  std::string takePath();

  [[noreturn]] void failExpecting(std::string_view what) const;
  [[nodiscard]] Scanner::Nesting nest() { return Scanner::Nesting(scanner_); }

 private:
  Token scan();
  Token::Kind scanText();
  void skipSpaceAndComments();
  void scanNodeName();
  void scanName();
  void scanNumber();

  Scanner scanner_;  ///< After the current token.
  Token current_;
  std::size_t previousEnd_ = 0;
};

}  // namespace retex::parser::meld
