#pragma once

#include <string>
#include <string_view>

namespace retex::tools {

/// As a JSON string, with its quotes, and with U+FFFD for each byte that is not UTF-8. It has no control characters, so
/// it can neither end a line nor drive a terminal.
std::string jsonString(std::string_view text);

}  // namespace retex::tools
