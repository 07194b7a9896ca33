#pragma once

#include <algorithm>

#include "rete/store/store.h"

namespace retex::rete {

/// Gives out the ranks of rising facts, each above all before it.
class RankClock {
 public:
  Rank next() {
    if (++last_ == 0) failAtEnd();
    return last_;
  }
  /// For a rank that another process has given out.
  void pass(Rank rank) { last_ = std::max(last_, rank); }
  [[nodiscard]] bool isRunningOut() const { return last_ > Rank{1} << 31; }
  /// Between commits: packs the store's ranks together, in their order.
  void renumber(const Store& store);

 private:
  [[noreturn]] static void failAtEnd();

  Rank last_ = 0;
};

}  // namespace retex::rete
