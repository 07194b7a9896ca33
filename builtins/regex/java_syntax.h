#pragma once

#include <string>
#include <string_view>

namespace retex::builtins {

/// Rewrites what Java and PCRE2 read differently: `\uXXXX`, `\p{Alpha}` and its kin, `\p{IsGreek}`, the flag `u`, and
/// character classes that nest or intersect. Throws `std::invalid_argument` for what has no translation.
std::string translateJavaPattern(std::string_view pattern);

}  // namespace retex::builtins
