#include "tools/daemon/config/address_space.h"

#include <fmt/core.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdint>
#include <thread>

#include "rete/base/process_memory.h"
#include "tools/common/command_line.h"
#include "tools/common/memory.h"
#include "tools/daemon/rpc/limits.h"

namespace retex::daemon {
namespace {

constexpr int kFewBlockingThreads = 8;
constexpr std::uint64_t kLeastRoom = 128 * tools::kMebibyte;

/// Of all the threads that the daemon and gRPC may come to have.
std::uint64_t bytesOfStacks() {
  constexpr unsigned kFixedThreads = 16;
  constexpr unsigned kMostCountedCores = 32;
  const unsigned threads =
      kFixedThreads + kFewBlockingThreads + 2 * std::min(std::thread::hardware_concurrency(), kMostCountedCores);
  pthread_attr_t defaults;
  std::size_t stack = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &stack);
  pthread_attr_destroy(&defaults);
  return std::uint64_t{threads} * stack;
}

}  // namespace

void fitToAddressSpace(Settings& settings) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  if (limit.rlim_cur == RLIM_INFINITY) return;
  const rete::ProcessMemory now = rete::processMemory();
  const std::uint64_t taken = now.mappedBytes + bytesOfStacks();
  if (limit.rlim_cur < taken + kLeastRoom) {
    throw Error(fmt::format("too little memory: the daemon needs {} MiB of address space, and ulimit -v allows {}",
                            (taken + kLeastRoom) / tools::kMebibyte + 1, limit.rlim_cur / tools::kMebibyte));
  }
  // Each further arena would reserve 64 MiB, and 128 for a moment.
  mallopt(M_ARENA_MAX, 1);

  const std::uint64_t room = limit.rlim_cur - taken;
  // A table reserves up to twice what it fills, and a request is copied several times on its way to the log.
  std::uint64_t& maxMemory = settings.service.engine.maxMemory;
  if (!tools::flagWasGiven("max_memory")) maxMemory = std::min(maxMemory, now.residentBytes + room * 2 / 5);
  if (!tools::flagWasGiven("max_message")) {
    settings.maxMessageBytes = static_cast<int>(std::min<std::uint64_t>(settings.maxMessageBytes, room / 32));
  }
  // One stream alone must not fill the queue.
  settings.maxQueuedBytes = std::min(settings.maxQueuedBytes, kStreamWindowBytes + room / 16);
  settings.maxAnswerBytes = std::min(settings.maxAnswerBytes, room / 8);
  settings.maxTransportBytes = std::max<std::size_t>(room / 4, 2 * static_cast<std::size_t>(settings.maxMessageBytes));
  settings.maxBlockingThreads = kFewBlockingThreads;
}

}  // namespace retex::daemon
