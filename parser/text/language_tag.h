#pragma once

#include <algorithm>
#include <string_view>

#include "parser/text/characters.h"

namespace retex::parser {

constexpr std::string_view kLanguageTag = "a language tag, such as 'en' or 'pt-BR'";

/// Any other text would not read back after the `@` of a printed literal.
inline bool isLanguageTag(std::string_view text) {
  const std::string_view primary = text.substr(0, text.find('-'));
  return !primary.empty() && std::ranges::all_of(primary, isLetter) &&
         std::ranges::all_of(text, [](char c) { return isLetterOrDigit(c) || c == '-'; }) && text.back() != '-' &&
         text.find("--") == std::string_view::npos;
}

}  // namespace retex::parser
