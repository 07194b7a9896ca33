#include "tools/common/console.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "tools/common/signals.h"

namespace retex::tools {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{64} * 1024;
constexpr std::string_view kEraseLine = "\r\x1b[K";

/// Returns 0, or the `errno` of the failure.
int writeAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

bool terminalCanErase() {
  const char* terminal = std::getenv("TERM");  // NOLINT(concurrency-mt-unsafe)
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace

Console::Console() : resultsGoToTerminal_(isatty(STDOUT_FILENO) != 0), canShowStatus_(terminalCanErase()) {}

void Console::endLine() {
  results_ += '\n';
  if (results_.size() < kBufferBytes) return;
  flush();
  stopIfInterrupted();
}

void Console::print(std::string_view text) {
  results_ += text;
  endLine();
}

void Console::flush() {
  if (results_.empty()) return;
  eraseStatus();
  const int error = writeAll(STDOUT_FILENO, results_);
  results_.clear();
  if (error == EPIPE) throw Stopped(SIGPIPE);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot write the results");
}

void Console::report(std::string_view message) {
  flush();
  eraseStatus();
  // There is nowhere to report a failure of standard error.
  writeAll(STDERR_FILENO, fmt::format("{}\n", message));
}

void Console::report(std::span<const Diagnostic> diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) report(diagnostic.toString());
}

void Console::showStatus(std::string_view status) {
  // A line that wraps could not be erased.
  winsize window{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) {
    status = status.substr(0, window.ws_col - 1U);
  }
  writeAll(STDERR_FILENO, fmt::format("{}{}", kEraseLine, status));
  statusShown_ = true;
}

void Console::eraseStatus() {
  if (statusShown_) writeAll(STDERR_FILENO, kEraseLine);
  statusShown_ = false;
}

}  // namespace retex::tools
