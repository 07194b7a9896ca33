#include "tools/daemon/signal_queue.h"

#include <csignal>
#include <ctime>
#include <initializer_list>

namespace retex::daemon {
namespace {

sigset_t signalSet(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) sigaddset(&set, signal);
  return set;
}

}  // namespace

void queueSignals() {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  const sigset_t queued = signalSet({SIGTERM, SIGINT, SIGHUP});
  pthread_sigmask(SIG_BLOCK, &queued, nullptr);
}

Signal takeSignal() {
  const sigset_t queued = signalSet({SIGTERM, SIGINT, SIGHUP});
  int signal = 0;
  sigwait(&queued, &signal);
  return signal == SIGHUP ? Signal::Reload : Signal::Stop;
}

bool takeStopSignal() {
  const sigset_t stopping = signalSet({SIGTERM, SIGINT});
  const timespec noWait{};
  return sigtimedwait(&stopping, nullptr, &noWait) > 0;
}

}  // namespace retex::daemon
