#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>

#include "txn/history/archive.h"
#include "txn/service/service.h"

namespace retex::txn {

/// Serves the requests about the past, one at a time, on a thread of its own. Thread-safe.
class Historian {
 public:
  Historian(const ServiceOptions& options, Indexer::Settings files);
  Historian(const Historian&) = delete;
  Historian& operator=(const Historian&) = delete;
  ~Historian() { stop(); }

  /// Blocks, and fails all requests.
  void stop();
  void query(PastRequest request, Done<Update> done);
  /// `live` begins with all the answers as they are now. The result begins with how they came to be that.
  void resume(WatchRequest request, std::unique_ptr<Watch> live, Done<std::unique_ptr<Watch>> done);

 private:
  template <class T>
  void post(std::function<T(Archive&)> work, Done<T> done);
  void run();

  const std::uint64_t bufferBytes_;
  std::atomic<bool> stopping_ = false;
  Archive archive_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> jobs_;
  std::thread thread_;
};

}  // namespace retex::txn
