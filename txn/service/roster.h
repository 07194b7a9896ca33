#pragma once

#include <chrono>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "txn/service/worker.h"

namespace retex::txn {

using Clock = std::chrono::steady_clock;
using WorkerId = std::uint64_t;

/// The apply or the undo of a call.
struct Task {
  std::uint64_t call = 0;
  bool undo = false;

  friend auto operator<=>(const Task&, const Task&) = default;
};

/// The connected workers, and the tasks that each has been sent and has not answered.
class Roster {
 public:
  WorkerId add(WorkerLink link);
  /// Gives its tasks.
  std::vector<Task> remove(WorkerId id);
  void dropAll(const std::string& reason);
  [[nodiscard]] const std::string& nameOf(WorkerId id) const { return members_.at(id).link.name; }
  /// By external. None has 0.
  [[nodiscard]] const std::map<std::string, std::size_t>& counts() const { return counts_; }
  [[nodiscard]] bool serves(const std::string& external) const { return counts_.contains(external); }

  struct Order {
    const Call& call;
    bool undo;
    Clock::duration timeout;
    WorkerId preferred = 0;  ///< An undo should follow its apply down the same stream.
    bool urgent = false;     ///< Even a worker with many tasks takes it.
  };
  /// To the worker with the fewest tasks. 0 if none can take it.
  WorkerId send(const Order& order);
  /// False if the worker does not have this task.
  bool finish(WorkerId id, Task task);
  /// Takes away the tasks whose time is up.
  std::vector<Task> expire(Clock::time_point now);
  [[nodiscard]] Clock::time_point nextDeadline() const {
    return deadlines_.empty() ? Clock::time_point::max() : deadlines_.begin()->first;
  }

 private:
  /// A task's time runs from when it is sent, so a backlog waits here and not in the worker.
  static constexpr std::size_t kMostTasks = 1000;

  struct Member {
    WorkerLink link;
    std::map<Task, Clock::time_point> tasks;
  };

  std::map<WorkerId, Member> members_;
  std::map<std::string, std::size_t> counts_;
  std::set<std::pair<Clock::time_point, std::pair<WorkerId, Task>>> deadlines_;
  WorkerId lastId_ = 0;
};

}  // namespace retex::txn
