#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "txn/service/roster.h"

namespace retex::txn {

/// The pause after so many failures in a row.
Clock::duration pauseAfter(unsigned failures, Clock::duration first);

/// The same for calls with equal names and inputs, however their numbers are spelt.
std::string argumentsKey(const Call& call);

/// Keeps a call that has failed from being made again too soon.
class BackOff {
 public:
  explicit BackOff(Clock::duration first) : first_(first) {}

  void noteFailure(const Call& call, const std::string& cause);
  /// Empty unless it has to wait.
  [[nodiscard]] std::string obstacleTo(const Call& call) const;
  /// Appends the obstacles that have ended.
  void expire(Clock::time_point now, std::vector<std::string>& cleared);
  [[nodiscard]] Clock::time_point nextDeadline() const {
    return deadlines_.empty() ? Clock::time_point::max() : deadlines_.begin()->first;
  }

 private:
  /// A call that has not failed for so long starts afresh.
  static constexpr std::chrono::minutes kMemory{2};

  struct Entry {
    unsigned failures = 0;
    std::string obstacle;  ///< Empty once the pause is over.
    Clock::time_point deadline;
  };

  Clock::duration first_;
  std::map<std::string, Entry> entries_;
  std::set<std::pair<Clock::time_point, std::string>> deadlines_;
};

}  // namespace retex::txn
