#pragma once

#include <span>
#include <string>
#include <string_view>

#include "retex/error.h"

namespace retex::tools {

/// Buffered results on standard output, and messages and a status line on standard error, kept in order.
/// Writing results throws `Stopped` for a closed pipe or a Ctrl-C, and `std::system_error` for any other failure.
class Console {
 public:
  Console();

  /// Append a line of results here, then call `endLine`.
  std::string& line() { return results_; }
  void endLine();
  void print(std::string_view text);
  void flush();
  [[nodiscard]] bool resultsGoToTerminal() const { return resultsGoToTerminal_; }

  /// Writes a line to standard error.
  void report(std::string_view message);
  void report(std::span<const Diagnostic> diagnostics);

  [[nodiscard]] bool canShowStatus() const { return canShowStatus_; }
  /// The status line stays until anything else is written.
  void showStatus(std::string_view status);
  void eraseStatus();

 private:
  std::string results_;
  bool resultsGoToTerminal_;
  bool canShowStatus_;
  bool statusShown_ = false;
};

}  // namespace retex::tools
