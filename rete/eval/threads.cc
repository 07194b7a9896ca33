#include "rete/eval/threads.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <sys/resource.h>

#include <algorithm>
#include <exception>
#include <latch>
#include <thread>
#include <vector>

namespace retex::rete {
namespace {

/// A thread's stack and its arena of `malloc` reserve 72 MiB, and should leave most of `ulimit -v` to the facts.
unsigned threadsInAddressSpace() {
  constexpr rlim_t kBytesPerThread = rlim_t{256} << 20;
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return static_cast<unsigned>(std::clamp<rlim_t>(limit.rlim_cur / kBytesPerThread, 1, ~0U));
}

/// How many of so many more threads can run at once. oneTBB ends the process if one of its threads fails to start
/// another, so this is tried first.
unsigned startableThreads(unsigned wanted) {
  std::latch tried(1);
  std::vector<std::jthread> threads;
  threads.reserve(wanted);
  try {
    while (threads.size() < wanted) threads.emplace_back([&tried] { tried.wait(); });
  } catch (const std::exception&) {
    // Those that run are the answer.
  }
  tried.count_down();
  return static_cast<unsigned>(threads.size());
}

}  // namespace

class Threads::Arena : public tbb::task_arena {
 public:
  using task_arena::task_arena;
};

Threads::Threads(unsigned count) : wanted_(count) {}

Threads::~Threads() = default;

unsigned Threads::cores() { return static_cast<unsigned>(tbb::info::default_concurrency()); }

unsigned Threads::count() {
  if (count_ == 0)
    count_ = wanted_ == 1 ? 1 : std::min({cores(), threadsInAddressSpace(), wanted_ == 0 ? ~0U : wanted_});
  return count_;
}

void Threads::run(std::size_t items, const Work& work, RangeDoer doer) {
  if (!arena_) arena_ = std::make_unique<Arena>(static_cast<int>(1 + startableThreads(count() - 1)));
  constexpr std::size_t kSharesPerThread = 32;
  const std::size_t grain = items / (arena_->max_concurrency() * kSharesPerThread) + 1;
  const auto doShare = [&](const tbb::blocked_range<std::size_t>& range) {
    doer(handOvers_, work, tbb::this_task_arena::current_thread_index(), range.begin(), range.end());
  };
  arena_->execute(
      [&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, items, grain), doShare, tbb::simple_partitioner()); });
}

}  // namespace retex::rete
