#include "rete/linear/threads.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace retex::rete::linear {

class Threads::Arena : public tbb::task_arena {
 public:
  using task_arena::task_arena;
};

Threads::Threads(unsigned count) : arena_(std::make_unique<Arena>(static_cast<int>(count))) {}

Threads::~Threads() = default;

unsigned Threads::cores() { return static_cast<unsigned>(tbb::info::default_concurrency()); }

void Threads::run(std::size_t items, const Work& work, RangeDoer doer) {
  constexpr std::size_t kSharesPerThread = 32;
  const std::size_t grain = items / (arena_->max_concurrency() * kSharesPerThread) + 1;
  const auto doShare = [&](const tbb::blocked_range<std::size_t>& range) {
    doer(handOvers_, work, tbb::this_task_arena::current_thread_index(), range.begin(), range.end());
  };
  arena_->execute(
      [&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, items, grain), doShare, tbb::simple_partitioner()); });
}

}  // namespace retex::rete::linear
