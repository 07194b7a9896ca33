#pragma once

#include <string>

namespace retex::wire {

/// With U+FFFD for each byte that is not UTF-8. One such byte in a `string` field makes a whole message unreadable.
std::string validText(std::string text);

}  // namespace retex::wire
