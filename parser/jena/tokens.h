#pragma once

#include <string_view>

#include "parser/text/scanner.h"

// How Jena's language splits text: a word runs to the next space, comma or bracket.
namespace retex::parser::jena {

constexpr bool inWord(char c) {
  return !isSpace(c) && c != ',' && c != '(' && c != ')' && c != '[' && c != ']' && c != '\0';
}

inline std::string_view takeWord(Scanner& scanner) { return scanner.takeWord(inWord); }

/// Skips spaces, line ends and comments.
inline void skipSpace(Scanner& scanner) {
  do {
    scanner.skipBlanks();
    if (scanner.peek() == '#' || scanner.lookingAt("//")) scanner.skipLine();
  } while (scanner.accept('\n'));
}

/// Skips commas too, which mean nothing.
inline void skipSeparators(Scanner& scanner) {
  do {
    skipSpace(scanner);
  } while (scanner.accept(','));
}

}  // namespace retex::parser::jena
