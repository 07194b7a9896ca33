#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Keeps what users wrote from becoming syntax, markup or commands to a terminal.
namespace retex::viz {

/// Valid UTF-8 in which control characters, and those that reorder text or that XML forbids, are spelled as `\u001B`.
/// Those in `kept` stay as they are. The functions below take such text.
std::string printable(std::string_view text, std::string_view kept = "");

/// Cut between characters, with `...` after it, if it has more than `mostBytes`.
std::string clipped(std::string_view text, std::size_t mostBytes);

/// In a monospace font. Characters of East Asia and emoji take two.
std::size_t columnsOf(std::string_view text);
/// Lines of at most `columns`, broken at spaces where there are any, and rather between patterns than inside them.
std::vector<std::string> wrapped(std::string_view text, std::size_t columns);

/// For the content of an element of XML or HTML, or a quoted attribute.
std::string markupText(std::string_view text);

/// `1 token`, `12,000 tokens`
std::string quantity(std::size_t count, std::string_view noun);

}  // namespace retex::viz
