#include "tools/wire/text.h"

#include <string_view>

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

}  // namespace retex::wire
