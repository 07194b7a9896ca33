#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace retex::builtins {

/// Matches all of `text` against a pattern in Java's syntax, and gives the groups as views of `text`. A group that
/// took no part is empty. Throws `EvaluationError` for a bad pattern, or a match that takes too much time or memory.
/// Each thread keeps the patterns that it compiled last.
std::optional<std::vector<std::string_view>> matchWhole(std::string_view pattern, std::string_view text);

// These look for the pattern anywhere in the text, with the flags `i`, `s`, `m`, `x` and `q` of XPath. They throw as
// `matchWhole` does.
bool matchAnywhere(std::string_view pattern, std::string_view flags, std::string_view text);
/// `$1` in the replacement is a group. It also throws if the pattern matches an empty text, or past `longest` bytes.
std::string replaceAll(std::string_view pattern, std::string_view flags, std::string_view text,
                       std::string_view replacement, std::size_t longest);

}  // namespace retex::builtins
