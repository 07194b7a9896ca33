#pragma once

#include <string_view>

#include "parser/text/scanner.h"

// How weighted rules split text.
namespace retex::parser::dyna {

constexpr bool inWord(char c) { return isLetterOrDigit(c) || c == '_' || !isAscii(c); }
constexpr bool startsVariable(char c) { return (c >= 'A' && c <= 'Z') || c == '_'; }

inline std::string_view takeWord(Scanner& scanner) { return scanner.takeWord(inWord); }

/// Skips spaces, line ends and comments.
inline void skipSpace(Scanner& scanner) {
  do {
    scanner.skipBlanks();
    if (scanner.peek() == '%') scanner.skipLine();
  } while (scanner.accept('\n'));
}

/// Moves, past any space, only if the token is next. A token that is a word must be a whole one.
inline bool acceptToken(Scanner& scanner, std::string_view token) {
  const std::size_t start = scanner.offset();
  skipSpace(scanner);
  if (inWord(token.back()) ? takeWord(scanner) == token : scanner.accept(token)) return true;
  scanner.seek(start);
  return false;
}

inline void expectToken(Scanner& scanner, std::string_view token, std::string_view expected) {
  if (acceptToken(scanner, token)) return;
  skipSpace(scanner);
  scanner.failExpecting(expected);
}

}  // namespace retex::parser::dyna
