#include "tools/common/progress.h"

#include <fmt/core.h>

#include <string>

#include "tools/common/memory.h"

namespace retex::tools {
namespace {

constexpr double kSecondsBetweenUpdates = 0.2;

}  // namespace

void Progress::duringCommit(std::uint64_t steps) {
  if (!console_.canShowStatus()) return;
  const double now = seconds();
  if (now < nextUpdateSeconds_) return;
  nextUpdateSeconds_ = now + kSecondsBetweenUpdates;
  const std::string work = steps == 0 ? "" : fmt::format(", {} steps", steps);
  console_.showStatus(fmt::format("commit {}{}, {} MiB, {:.0f} s", commit_, work, peakMemory() / kMebibyte, now));
}

void Progress::afterCommit(std::uint64_t number) {
  commit_ = number + 1;
  duringCommit(0);
}

double Progress::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

}  // namespace retex::tools
