#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "rete/base/utf8.h"

// Tests and conversions of UTF-8 text. None depends on the locale.
namespace retex::parser {

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool isLetterOrDigit(char c) { return isLetter(c) || isDigit(c); }
constexpr bool isAscii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool isBlank(char c) { return c == ' ' || c == '\t' || c == '\f'; }
constexpr bool isSpace(char c) { return isBlank(c) || c == '\n' || c == '\r'; }
constexpr bool isQuote(char c) { return c == '"' || c == '\''; }

/// In the name of a relation, an external or a compound, such as `plan:close-in-time`.
constexpr bool isNameCharacter(char c) {
  return isLetterOrDigit(c) || !isAscii(c) || c == '_' || c == '-' || c == ':' || c == '.';
}
/// In the name of a column or a node, after which a `:` or a `.` may follow.
constexpr bool isPlainNameCharacter(char c) { return isNameCharacter(c) && c != ':' && c != '.'; }
bool isName(std::string_view text);

inline constexpr std::string_view kNoBreakSpace = "\u00A0";
inline constexpr std::string_view kByteOrderMark = "\uFEFF";

/// Without the spaces at its ends, no-break ones included.
std::string_view trimmed(std::string_view text);
/// Only ASCII letters change.
std::string lowerCase(std::string_view text);
/// For a message: in single quotes, and cut if it is long.
std::string inQuotes(std::string_view text);

/// No byte is zero or beyond ASCII.
bool isPlainAscii(std::string_view text);
/// The length in bytes of the character that starts `text`, or 0 if that is not well-formed UTF-8.
std::size_t characterLength(std::string_view text);
/// How many bytes at the start of `text` are well-formed UTF-8.
std::size_t validUtf8Length(std::string_view text);
using rete::appendUtf8;

}  // namespace retex::parser
