#include "tools/wire/text.h"

#include "parser/text/characters.h"

namespace retex::wire {

std::string validText(std::string text) {
  if (parser::validUtf8Length(text) == text.size()) return text;
  std::string mended;
  for (std::string_view rest = text;;) {
    const std::size_t valid = parser::validUtf8Length(rest);
    mended += rest.substr(0, valid);
    if (valid == rest.size()) return mended;
    mended += "\uFFFD";
    rest.remove_prefix(valid + 1);
  }
}

std::string clippedText(std::string_view text, std::size_t most) {
  constexpr std::size_t kLongestCharacter = 4;
  const std::string valid = validText(std::string(text.substr(0, most + kLongestCharacter)));
  const std::string_view start = std::string_view(valid).substr(0, most);
  return std::string(start.substr(0, parser::validUtf8Length(start))) + (valid.size() > most ? "..." : "");
}

}  // namespace retex::wire
