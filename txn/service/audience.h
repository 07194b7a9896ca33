#pragma once

#include <list>
#include <memory>

#include "txn/engine/committer.h"
#include "txn/log/journal.h"
#include "txn/service/feed.h"

namespace retex::txn {

/// The watches of an engine. For the engine's thread.
class Audience {
 public:
  /// `onChange` asks for a `sweep`, from any thread.
  /// `time` gives that of the last commit.
  Audience(Committer& engine, std::uint64_t bufferBytes, std::function<void()> onChange,
           std::function<std::int64_t()> time)
      : engine_(engine), bufferBytes_(bufferBytes), onChange_(std::move(onChange)), time_(std::move(time)) {}

  /// Gives what opens the watch, to call once the last commit is on disk. Throws `Error` for a bad goal.
  std::function<std::unique_ptr<Watch>()> add(WatchRequest request);

  using Updates = std::vector<std::pair<std::shared_ptr<Feed>, Update>>;
  /// Those of the commits since the last call, to push once they are on disk.
  Updates takeUpdates() { return std::exchange(updates_, {}); }

  /// Ends the watches whose goals are at fault in these errors, and says whether there were any. A goal can lose its
  /// relation or divide by zero, and no subscriber may keep others from committing.
  bool endBlamed(const std::vector<Diagnostic>& errors, Journal& journal);
  void endAll(const std::string& reason);
  /// Frees the watches that have ended, or have been parked for too long.
  void sweep();
  [[nodiscard]] std::size_t openCount() const;

 private:
  static constexpr std::size_t kMostParked = 64;
  static constexpr std::chrono::minutes kParkingTime{5};

  struct Entry {
    std::string goal;
    int encoding;
    std::shared_ptr<Feed> feed;
    SubscriptionId subscription = 0;
    std::optional<Clock::time_point> parkedAt;
  };

  Committer& engine_;
  std::uint64_t bufferBytes_;
  std::function<void()> onChange_;
  std::function<std::int64_t()> time_;
  std::list<Entry> entries_;
  Updates updates_;
};

}  // namespace retex::txn
