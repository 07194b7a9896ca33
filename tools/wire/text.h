#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace retex::wire {

/// With U+FFFD for each byte that is not UTF-8. One such byte in a `string` field makes a whole message unreadable.
std::string validText(std::string text);
/// The same, and cut at a character, with `...` after it, if it has more than `most` bytes.
std::string clippedText(std::string_view text, std::size_t most);

}  // namespace retex::wire
