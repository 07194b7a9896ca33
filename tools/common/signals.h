#pragma once

#include <exception>

namespace retex::tools {

/// Unwinds a program that is to end as if by `signal`: after Ctrl-C, or when its reader has gone.
class Stopped : public std::exception {
 public:
  explicit Stopped(int signal) : signal_(signal) {}
  [[nodiscard]] const char* what() const noexcept override { return "stopped by a signal"; }
  [[nodiscard]] int signal() const { return signal_; }

 private:
  int signal_;
};

/// Makes the first Ctrl-C a request to stop, and a closed pipe an error of `write`. A second Ctrl-C kills.
void catchSignals();
[[nodiscard]] bool interrupted();
/// Throws `Stopped` after a Ctrl-C.
void stopIfInterrupted();
/// Ends the process by the signal's default action, which is how a shell learns that it should stop too.
[[noreturn]] void endBySignal(int signal);

/// While one exists, the first Ctrl-C kills. It is for a read that may block, when there is nothing left to write.
class WaitingForInput {
 public:
  WaitingForInput();
  WaitingForInput(const WaitingForInput&) = delete;
  WaitingForInput& operator=(const WaitingForInput&) = delete;
  ~WaitingForInput();
};

}  // namespace retex::tools
