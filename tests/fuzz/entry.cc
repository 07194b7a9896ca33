// What libFuzzer calls. It leaves alone the flags that start with `--`: `--target=NAME` and `--seconds=N`. Without a
// target, the program lists them.
//
// libFuzzer's own limits count wall time, and so mean little on a busy machine. These count processor time.

#include <fmt/core.h>

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <string>

#include "tests/fuzz/targets.h"

namespace {

constexpr std::time_t kSecondsPerInput = 10;

class ProcessorAlarm {
 public:
  explicit ProcessorAlarm(int signal) {
    sigevent event = {};
    event.sigev_notify = SIGEV_SIGNAL;
    event.sigev_signo = signal;
    if (timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer_) != 0) std::abort();
  }

  /// 0: never.
  void ringAfter(std::time_t seconds) {
    const itimerspec time = {.it_interval = {}, .it_value = {.tv_sec = seconds, .tv_nsec = 0}};
    timer_settime(timer_, 0, &time, nullptr);
  }

 private:
  timer_t timer_ = {};
};

const retex::fuzz::Target* chosen = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  for (const std::string_view word : std::span(*argv, *argc)) {
    const std::string value(word.substr(word.find('=') + 1));
    // At this signal, libFuzzer prints its totals and ends.
    if (word.starts_with("--seconds=")) ProcessorAlarm(SIGUSR1).ringAfter(std::stol(value));
    for (const retex::fuzz::Target& target : retex::fuzz::targets()) {
      if (word.starts_with("--target=") && value == target.name) chosen = &target;
    }
  }
  if (chosen != nullptr) return 0;
  for (const retex::fuzz::Target& target : retex::fuzz::targets()) fmt::print("{}\n", target.name);
  std::exit(*argc == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static ProcessorAlarm tooSlow(SIGABRT);
  tooSlow.ringAfter(kSecondsPerInput);
  static_cast<void>(chosen->accepts({reinterpret_cast<const char*>(data), size}));
  tooSlow.ringAfter(0);
  return 0;
}
