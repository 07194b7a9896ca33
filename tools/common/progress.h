#pragma once

#include <chrono>
#include <cstdint>

#include "tools/common/console.h"

namespace retex::tools {

/// The clock of a run. Once the run has lasted a second, it keeps a status line on the terminal.
class Progress {
 public:
  explicit Progress(Console& console) : console_(console) {}

  void duringCommit(std::uint64_t steps);
  /// Cheap enough to call after every one-fact commit.
  void afterCommit(std::uint64_t number);
  [[nodiscard]] double seconds() const;

 private:
  Console& console_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double nextUpdateSeconds_ = 1;
  std::uint64_t commit_ = 0;
};

}  // namespace retex::tools
