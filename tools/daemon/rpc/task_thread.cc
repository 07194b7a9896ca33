#include "tools/daemon/rpc/task_thread.h"

#include <utility>

namespace retex::daemon {

void TaskThread::post(std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  posted_.notify_one();
}

void TaskThread::work(const std::stop_token& stop) {
  while (true) {
    std::vector<std::function<void()>> tasks;
    {
      std::unique_lock lock(mutex_);
      if (!posted_.wait(lock, stop, [this] { return !tasks_.empty(); })) return;
      tasks.swap(tasks_);
    }
    for (const auto& task : tasks) task();
  }
}

}  // namespace retex::daemon
