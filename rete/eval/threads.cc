#include "rete/eval/threads.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

namespace retex::rete {

class Threads::Arena : public tbb::task_arena {
 public:
  using task_arena::task_arena;
};

Threads::Threads(unsigned count) : wanted_(count) {}

Threads::~Threads() = default;

unsigned Threads::cores() { return static_cast<unsigned>(tbb::info::default_concurrency()); }

unsigned Threads::count() {
  if (count_ == 0) count_ = wanted_ == 1 ? 1 : std::min(cores(), wanted_ == 0 ? ~0U : wanted_);
  return count_;
}

void Threads::run(std::size_t items, const Work& work, RangeDoer doer) {
  if (!arena_) arena_ = std::make_unique<Arena>(static_cast<int>(count()));
  constexpr std::size_t kSharesPerThread = 32;
  const std::size_t grain = items / (arena_->max_concurrency() * kSharesPerThread) + 1;
  const auto doShare = [&](const tbb::blocked_range<std::size_t>& range) {
    doer(handOvers_, work, tbb::this_task_arena::current_thread_index(), range.begin(), range.end());
  };
  arena_->execute(
      [&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, items, grain), doShare, tbb::simple_partitioner()); });
}

}  // namespace retex::rete
