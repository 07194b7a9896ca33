#include "tools/common/signals.h"

#include <csignal>
#include <cstdlib>

namespace retex::tools {
namespace {

volatile std::sig_atomic_t interruptSeen = 0;
volatile std::sig_atomic_t waitingForInput = 0;

/// The signal's action is back to the default by the time this runs.
void onInterrupt(int signal) {
  interruptSeen = 1;
  if (waitingForInput != 0) static_cast<void>(std::raise(signal));
}

void setAction(int signal, void (*handler)(int), int flags = 0) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void catchSignals() {
  setAction(SIGPIPE, SIG_IGN);
  struct sigaction inherited = {};
  sigaction(SIGINT, nullptr, &inherited);
  // A shell starts background jobs with Ctrl-C ignored.
  if (inherited.sa_handler == SIG_IGN) return;
  setAction(SIGINT, onInterrupt, static_cast<int>(SA_RESETHAND));
}

bool interrupted() { return interruptSeen != 0; }

void stopIfInterrupted() {
  if (interrupted()) throw Stopped(SIGINT);
}

void endBySignal(int signal) {
  constexpr int kShellSignalBase = 128;
  setAction(signal, SIG_DFL);
  static_cast<void>(std::raise(signal));
  std::_Exit(kShellSignalBase + signal);  // The signal is blocked.
}

WaitingForInput::WaitingForInput() { waitingForInput = 1; }

WaitingForInput::~WaitingForInput() { waitingForInput = 0; }

}  // namespace retex::tools
