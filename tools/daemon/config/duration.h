#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace retex::daemon {

/// Reads `100ms`, `1.5s`, `10m` or `2h`, from a millisecond to a year.
std::optional<std::chrono::milliseconds> parseDuration(std::string_view text);

}  // namespace retex::daemon
