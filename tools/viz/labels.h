#pragma once

#include <string>
#include <string_view>

// Reads the rule syntax in which an outline has its labels and tokens.
namespace retex::viz {

/// The compiler tells the variables of nested scopes apart as `?n~1` and `?n~2`. This gives them back the names that
/// the user wrote, unless two in the text would then have the same.
std::string withUserNames(std::string_view text);

}  // namespace retex::viz
