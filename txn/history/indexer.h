#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace retex::txn {

/// Runs a `SpanWriter` on a thread of low priority, so that no commit waits for the index. Thread-safe.
class Indexer {
 public:
  struct Settings {
    std::string database;
    std::string index;
    std::string identity;
    const std::atomic<std::uint64_t>* storedCommits = nullptr;
    std::function<void(const std::string& message)> warn;
  };

  explicit Indexer(Settings settings);
  Indexer(const Indexer&) = delete;
  Indexer& operator=(const Indexer&) = delete;
  ~Indexer();

  /// Blocks until the index has this commit, or one that was made after this time, or else all that is stored. The
  /// result changes when the file is replaced. Throws `Error` if the index cannot be written.
  std::uint64_t await(std::int64_t commit, std::int64_t time);
  /// For a reader that has found the file damaged.
  void rebuild();
  /// Fails all waits.
  void stop();

  static void removeFiles(const std::string& index);

 private:
  struct Files;

  void run();
  void catchUp(Files& files, bool afresh);

  const Settings settings_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable progress_;
  bool stopping_ = false;
  bool rebuilds_ = false;
  std::uint64_t wanted_ = 0;  ///< Counts the waits.
  std::uint64_t served_ = 0;  ///< Those that began before a round that has ended.
  std::uint64_t generation_ = 0;
  std::pair<std::int64_t, std::int64_t> last_{-1, -1};
  std::string fault_;
  std::thread thread_;
};

}  // namespace retex::txn
