#include "parser/text/characters.h"

#include <algorithm>
#include <array>

#include "rete/terms/byte_lanes.h"

namespace retex::parser {

bool isName(std::string_view text) {
  if (text.empty() || text.starts_with("_:")) return false;
  return (isLetter(text[0]) || text[0] == '_' || !isAscii(text[0])) && std::ranges::all_of(text, isNameCharacter);
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty()) {
    if (isSpace(text.front())) {
      text.remove_prefix(1);
    } else if (isSpace(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string inQuotes(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && !rete::startsCharacter(text[length])) --length;
  std::string out = "'";
  out += text.substr(0, length);
  out += length < text.size() ? "...'" : "'";
  return out;
}

bool isPlainAscii(std::string_view text) {
  using rete::kLanes;
  if (text.size() < kLanes) return std::ranges::all_of(text, [](char c) { return c != 0 && isAscii(c); });
  // Taking 1 from a zero byte sets its high bit.
  const auto marked = [&](std::size_t start) {
    const rete::ByteLanes bytes = rete::lanesAt(text.data() + start);
    return bytes | (bytes - 1);
  };
  rete::ByteLanes bits = marked(text.size() - kLanes);
  for (std::size_t start = 0; start + kLanes < text.size(); start += kLanes) bits |= marked(start);
  return rete::bitsOf(bits >= 0x80) == 0;
}

std::size_t characterLength(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC0 || lead > 0xF4) return 0;
  const std::size_t length = 2 + static_cast<std::size_t>(lead >= 0xE0) + static_cast<std::size_t>(lead >= 0xF0);
  if (text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char c : text.substr(1, length - 1)) {
    if (rete::startsCharacter(c)) return 0;
    code = code << 6 | (static_cast<unsigned char>(c) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < kSmallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

std::size_t validUtf8Length(std::string_view text) {
  if (isPlainAscii(text)) return text.size();
  std::size_t valid = 0;
  while (valid < text.size()) {
    const std::size_t length = isAscii(text[valid]) ? 1 : characterLength(text.substr(valid));
    if (length == 0) break;
    valid += length;
  }
  return valid;
}

}  // namespace retex::parser
