#include "tools/viz/plain_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "parser/text/characters.h"

namespace retex::viz {
namespace {

/// The character that starts `text`, or its first byte if that is not UTF-8.
std::string_view firstCharacter(std::string_view text) {
  return text.substr(0, std::max<std::size_t>(parser::characterLength(text), 1));
}

char32_t codePointOf(std::string_view character) {
  const auto lead = static_cast<unsigned char>(character.front());
  if (character.size() == 1) return lead;
  char32_t point = lead & (0x7FU >> character.size());
  for (const char byte : character.substr(1)) point = point << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  return point;
}

bool mustBeSpelled(char32_t point) {
  const bool control = point < 0x20 || (point >= 0x7F && point <= 0x9F);
  const bool breaksOrReorders = (point >= 0x2028 && point <= 0x202E) || (point >= 0x2066 && point <= 0x2069);
  return control || breaksOrReorders || point == 0xFFFE || point == 0xFFFF;
}

std::size_t columnsOfCharacter(std::string_view character) { return codePointOf(character) >= 0x2E80 ? 2 : 1; }

/// How many bytes at the start of `text` fit in `columns`.
std::size_t bytesThatFit(std::string_view text, std::size_t columns) {
  std::size_t bytes = 0;
  for (std::size_t used = 0; bytes < text.size();) {
    const std::string_view character = firstCharacter(text.substr(bytes));
    used += columnsOfCharacter(character);
    if (used > columns) break;
    bytes += character.size();
  }
  return bytes;
}

/// The last of the spaces that are inside the fewest brackets, or else the last byte.
std::size_t bestBreak(std::string_view text) {
  std::size_t best = text.size() - 1;
  int leastDepth = std::numeric_limits<int>::max();
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')') --depth;
    if (text[at] == ' ' && at > 0 && depth <= leastDepth) {
      best = at;
      leastDepth = depth;
    }
  }
  return best;
}

}  // namespace

std::string printable(std::string_view text, std::string_view kept) {
  std::string shown;
  while (!text.empty()) {
    const std::string_view character = firstCharacter(text);
    const char32_t point = codePointOf(character);
    if (character.size() == 1 && !parser::isAscii(character.front())) {
      shown += "\uFFFD";
    } else if (mustBeSpelled(point) && kept.find(character) == std::string_view::npos) {
      shown += fmt::format("\\u{:04X}", static_cast<unsigned>(point));
    } else {
      shown += character;
    }
    text.remove_prefix(character.size());
  }
  return shown;
}

std::string clipped(std::string_view text, std::size_t mostBytes) {
  if (text.size() <= mostBytes) return std::string(text);
  return std::string(text.substr(0, parser::validUtf8Length(text.substr(0, mostBytes)))) + "...";
}

std::size_t columnsOf(std::string_view text) {
  std::size_t columns = 0;
  while (!text.empty()) {
    const std::string_view character = firstCharacter(text);
    columns += columnsOfCharacter(character);
    text.remove_prefix(character.size());
  }
  return columns;
}

std::vector<std::string> wrapped(std::string_view text, std::size_t columns) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    std::size_t end = bytesThatFit(text, columns);
    if (end < text.size()) end = bestBreak(text.substr(0, end + 1));
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(end);
    if (text.starts_with(' ')) text.remove_prefix(1);
  }
  return lines;
}

std::string markupText(std::string_view text) {
  std::string out;
  for (const char character : text) {
    switch (character) {
      case '&':
        out += "&amp;";
        break;
      case '<':
        out += "&lt;";
        break;
      case '>':
        out += "&gt;";
        break;
      case '"':
        out += "&quot;";
        break;
      default:
        out += character;
    }
  }
  return out;
}

std::string quantity(std::size_t count, std::string_view noun) {
  std::string digits = fmt::to_string(count);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, 1, ',');
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace retex::viz
