#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace retex {

/// An error or a warning, with the place in the input that caused it.
struct Diagnostic {
  enum class Severity : std::uint8_t { Error, Warning };

  Severity severity = Severity::Error;
  std::string file;        ///< Empty when no input is at fault.
  std::size_t line = 0;    ///< From 1. 0 when the whole file is meant.
  std::size_t column = 0;  ///< From 1, in characters. 0 when the whole line is meant.
  std::string message;
  std::string sourceLine;            ///< The text of that line, if known.
  std::vector<std::string> details;  ///< Sentences that say more, such as the proofs of a contradiction.

  /// `FILE:LINE:COLUMN: error: message`, then the line and a caret, then the details. No final newline. Control
  /// characters are escaped.
  [[nodiscard]] std::string toString() const;
};

/// The one exception that Retex throws for bad input. `what()` is every diagnostic, printed.
class Error : public std::runtime_error {
 public:
  explicit Error(std::string message);
  explicit Error(Diagnostic diagnostic);
  explicit Error(std::vector<Diagnostic> diagnostics);

  /// Never empty.
  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const noexcept { return diagnostics_; }

 private:
  std::vector<Diagnostic> diagnostics_;
};

}  // namespace retex
