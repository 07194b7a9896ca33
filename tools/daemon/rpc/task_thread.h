#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace retex::daemon {

/// Runs short tasks in order. What the service announces under its lock is acted on here, where no lock is held.
class TaskThread {
 public:
  /// Thread-safe. Destroying the thread runs the tasks that are left.
  void post(std::function<void()> task);

 private:
  void work(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::vector<std::function<void()>> tasks_;
  std::jthread thread_{[this](const std::stop_token& stop) { work(stop); }};
};

}  // namespace retex::daemon
