#pragma once

#include <cstddef>

// What one input may ask of the stack and of memory. docs/limits.md lists these.
namespace retex::parser {

inline constexpr std::size_t kMebibyte = std::size_t{1} << 20;
/// Of a line, of a table's row, of a text in RDF, and of a file that is read whole.
inline constexpr std::size_t kMaxTextBytes = 64 * kMebibyte;
inline constexpr std::size_t kMaxNesting = 500;
/// Higher, since some writers nest each item of a list in the one before.
inline constexpr std::size_t kMaxXmlDepth = 10000;
inline constexpr std::size_t kMaxXmlAttributes = 10'000;
/// The entities of an XML file may stand for `kMaxTextBytes`, and so many more for each byte of the file.
inline constexpr std::size_t kEntityBytesPerByte = 20;
inline constexpr std::size_t kMaxIncludeDepth = 64;
inline constexpr std::size_t kMaxColumns = 10'000;
inline constexpr std::size_t kMaxCells = 100'000;
inline constexpr std::size_t kMaxBodyTerms = 20'000;

}  // namespace retex::parser
