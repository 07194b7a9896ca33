#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "txn/history/keep.h"

namespace retex::daemon {

/// Reads `100ms`, `1.5s`, `10m`, `2h` or `30d`, from a millisecond up.
std::optional<std::chrono::milliseconds> parseDuration(std::string_view text,
                                                       std::chrono::years longest = std::chrono::years(1));
/// `all`, a number of commits, or a duration.
std::optional<txn::Keep> parseKeep(std::string_view text);

}  // namespace retex::daemon
