#pragma once

#include <string>
#include <string_view>
#include <vector>

// Reads the rule syntax in which an outline has its labels and tokens.
namespace retex::viz {

/// The compiler tells the variables of nested scopes apart as `?n~1` and `?n~2`. This gives them back the names that
/// the user wrote, unless two in the text would then have the same.
std::string withUserNames(std::string_view text);

struct Pattern {
  std::string relation;                ///< Empty for a triple.
  std::vector<std::string> constants;  ///< One for each column. Empty where any value may stand.
};

/// The patterns of an alpha node, a head, an `ins` or a `del`.
std::vector<Pattern> patternsIn(std::string_view label);
/// Whether one fact may match both. In doubt it may.
bool overlap(const Pattern& left, const Pattern& right);

}  // namespace retex::viz
