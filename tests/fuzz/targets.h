#pragma once

#include <span>
#include <string_view>

namespace retex::fuzz {

/// One reader under test. docs/fuzzing.md says what its inputs look like.
struct Target {
  std::string_view name;
  void (*read)(std::string_view input);
  std::string_view endings;  ///< Of the files that it takes, with spaces between them. Empty: it reads no file.

  /// False if the reader refuses the input in its proper way. Any exception is a fault of the reader.
  [[nodiscard]] bool accepts(std::string_view input) const;
};

std::span<const Target> targets();

}  // namespace retex::fuzz
