#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace retex::parser {

/// A number as a spreadsheet writes it, such as `-1.234,50`, in the form that programs read: `-1234.50`.
/// None if the text is no number when `decimalMark` stands before the fraction. The other of `.` and `,` may group
/// thousands, and so may a space or an apostrophe.
std::optional<std::string> plainNumeral(std::string_view text, char decimalMark);

}  // namespace retex::parser
