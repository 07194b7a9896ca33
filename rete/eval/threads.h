#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>

namespace retex::rete {

/// oneTBB's threads. Debian's build of it is not instrumented, so ThreadSanitizer cannot see how it orders accesses.
/// `threads.cc` is therefore left uninstrumented too, and a counter here states the order on both sides of it.
class Threads {
 public:
  using Work = std::function<void(int thread, std::size_t item)>;

  /// 0: one for each core. There are never more than cores, and none starts before the first work is shared.
  explicit Threads(unsigned count);
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

  static unsigned cores();
  [[nodiscard]] unsigned count();

  /// Does each item once. Idle threads steal. `thread` is below `count`. An exception ends the work, and is thrown
  /// again here.
  void share(std::size_t items, const Work& work) {
    if (items <= 1 || count() == 1) {
      for (std::size_t item = 0; item < items; ++item) work(0, item);
      return;
    }
    const auto acquire = [](Counter* counter) { static_cast<void>(counter->load(std::memory_order_acquire)); };
    const std::unique_ptr<Counter, decltype(acquire)> atEnd(&handOvers_, acquire);
    handOvers_.fetch_add(1, std::memory_order_release);
    run(items, work, doRange);
  }

 private:
  using Counter = std::atomic<std::uint64_t>;
  using RangeDoer = void (*)(Counter& handOvers, const Work& work, int thread, std::size_t first, std::size_t end);
  class Arena;

  static void doRange(Counter& handOvers, const Work& work, int thread, std::size_t first, std::size_t end) {
    static_cast<void>(handOvers.load(std::memory_order_acquire));
    const auto release = [](Counter* counter) { counter->fetch_add(1, std::memory_order_release); };
    const std::unique_ptr<Counter, decltype(release)> atEnd(&handOvers, release);
    for (std::size_t item = first; item != end; ++item) work(thread, item);
  }
  void run(std::size_t items, const Work& work, RangeDoer doer);

  unsigned wanted_;
  unsigned count_ = 0;  ///< Until it is asked for.
  std::unique_ptr<Arena> arena_;
  Counter handOvers_ = 0;
};

}  // namespace retex::rete
