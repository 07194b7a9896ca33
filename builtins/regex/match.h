#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace retex::builtins {

/// Matches all of `text` against a pattern in Java's syntax, and gives the groups as views of `text`. A group that
/// took no part is empty. Throws `EvaluationError` for a bad pattern, or a match that takes too much time or memory.
/// Each thread keeps the patterns that it compiled last.
std::optional<std::vector<std::string_view>> matchWhole(std::string_view pattern, std::string_view text);

}  // namespace retex::builtins
