#pragma once

#include <cstddef>

// What one input may ask of the stack and of memory. docs/formats.md lists these.
namespace retex::parser {

inline constexpr std::size_t kMebibyte = std::size_t{1} << 20;
/// Of a line, of a table's cell, and of a file that is read whole.
inline constexpr std::size_t kMaxTextBytes = 64 * kMebibyte;
inline constexpr std::size_t kMaxNesting = 500;
/// Higher, since some writers nest each item of a list in the one before.
inline constexpr std::size_t kMaxXmlDepth = 10000;
inline constexpr std::size_t kMaxIncludeDepth = 64;

}  // namespace retex::parser
