#include "tools/common/json.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/text/characters.h"

namespace retex::tools {

std::string jsonString(std::string_view text) {
  constexpr unsigned char kDelete = 0x7F;
  constexpr unsigned char kLatinLead = 0xC2;  // Of U+0080 to U+00BF, where the second byte is the code point.
  constexpr unsigned char kFirstLatinSign = 0xA0;
  std::string json = "\"";
  while (!text.empty()) {
    const std::size_t length = parser::characterLength(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    text.remove_prefix(character.size());
    const auto first = static_cast<unsigned char>(character.front());
    const auto last = static_cast<unsigned char>(character.back());
    if (length == 0) {
      json += "\uFFFD";
    } else if (first == '"' || first == '\\') {
      json += {'\\', character.front()};
    } else if (first == '\n') {
      json += "\\n";
    } else if (first < ' ' || first == kDelete || (first == kLatinLead && last < kFirstLatinSign)) {
      json += fmt::format("\\u{:04x}", last);
    } else {
      json += character;
    }
  }
  return json + '"';
}

}  // namespace retex::tools
