#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "txn/log/database.h"

namespace retex::txn {

/// Writes to the database in order, on a thread of its own. All that has gathered during one sync shares the next.
///
/// After a write has failed, so does every later one, since it may rest on that one. Thread-safe.
class Journal {
 public:
  /// Gets the cause of a failure, or nothing.
  using Then = std::function<void(const std::string& fault)>;

  /// With no database, every write succeeds at once. `onFault` is called before the first `Then` that fails.
  Journal(Database* database, std::function<void()> onFault);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  /// Finishes all writes.
  ~Journal();

  /// `then` is called once this write and all before it are on disk, after their own. It may append.
  void append(Write write, Then then);
  /// For a write that nothing rests on, whose failure is therefore its own.
  void appendOptional(Write write, Then then = {});
  /// Blocks, and gives the fault.
  std::string appendAndWait(Write write) { return addAndWait({std::move(write)}); }
  std::string probe() { return addAndWait({{.probe = true}, {}, true}); }
  [[nodiscard]] bool stores() const { return database_ != nullptr; }
  [[nodiscard]] std::string fault() const;

 private:
  struct Entry {
    Write write;
    Then then;
    bool optional = false;
  };

  void add(Entry entry);
  std::string addAndWait(Entry entry);
  void run();
  void store(std::span<Entry> entries);

  Database* database_;
  std::function<void()> onFault_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Entry> queue_;
  bool writing_ = false;
  bool closing_ = false;
  std::string fault_;
  std::thread thread_;
};

}  // namespace retex::txn
