#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

namespace retex::rete {

/// False for the second and later bytes of a character.
constexpr bool startsCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

/// In code points.
inline std::ptrdiff_t characterCount(std::string_view text) { return std::ranges::count_if(text, startsCharacter); }

inline void appendUtf8(std::string& out, char32_t codePoint) {
  constexpr std::array<unsigned, 4> kLead = {0, 0xC0, 0xE0, 0xF0};
  unsigned following = 0;
  for (const char32_t limit : {0x80U, 0x800U, 0x10000U}) following += codePoint >= limit ? 1 : 0;
  out += static_cast<char>(kLead[following] | codePoint >> (6 * following));
  while (following-- > 0) out += static_cast<char>(0x80 | (codePoint >> (6 * following) & 0x3F));
}

}  // namespace retex::rete
