#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "txn/history/keep.h"
#include "txn/service/requests.h"
#include "txn/service/watch.h"
#include "txn/service/worker.h"

namespace retex::txn {

enum class LogLevel : std::uint8_t { Info, Warning, Error };

struct ServiceOptions {
  std::string dataFolder;                         ///< Made if it is missing. Empty: nothing is stored.
  Options engine{.rememberedRollbacks = 10'000};  ///< Its `progress` is replaced.
  std::chrono::milliseconds callTimeout{30'000};
  std::chrono::milliseconds asyncTimeout{600'000};
  /// The pause before a failed call or undo is tried again. It doubles with each failure, up to a minute.
  std::chrono::milliseconds firstBackOff{100};
  /// A snapshot replaces the log once so much has been added to it, and a third of its entries are out of date.
  /// It does so in any case once three times this, and three times the last snapshot, have been added.
  std::uint64_t snapshotAfterBytes = std::uint64_t{16} << 20;
  /// A watch is cut off when more than this waits behind its next update.
  std::uint64_t watchBufferBytes = std::uint64_t{16} << 20;
  std::size_t rememberedIds = 50'000;
  Keep keep{.age = std::chrono::days(30)};  ///< History needs a data folder.
  /// Called on any thread. `message` may hold users' text.
  std::function<void(LogLevel level, std::string_view event, std::string_view message)> log;
  /// Called on any thread for each commit once it is on disk, the service's own commits too.
  std::function<void(const Commit& commit)> onCommit;
};

/// An engine that many threads share, whose state outlives the process, and whose externals are performed by workers.
///
/// Rules must come as `SentFile`s. Requests run one at a time, in the order of their arrival, on the service's own
/// thread. Nobody is told anything before all that it rests on is on disk. Every method is thread-safe, and returns at
/// once unless it says otherwise.
class Service {
 public:
  /// Restores what the data folder holds. Throws `Error` if it is in use, damaged or of a newer format.
  explicit Service(ServiceOptions options);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  /// Stops. Workers and watches may be destroyed later.
  ~Service();

  /// Finishes the open commit, fails the requests behind it, cuts off the watches and drops the workers. Blocks. A
  /// commit that is still open after `grace` is refused.
  void stop(std::chrono::milliseconds grace);

  void commit(CommitRequest request, Done<CommitReply> done);
  /// `visit` runs on the engine's thread, and may throw `Error` to fail the query. The result is the last commit.
  void query(std::string goal, RowVisitor visit, Done<std::uint64_t> done, QueryOptions options = {});
  /// Answers from the history, on a thread that commits never wait for. Without `since`, `added` has the answers.
  void queryPast(PastRequest request, Done<Update> done);
  void watch(WatchRequest request, Done<std::unique_ptr<Watch>> done);
  void outline(Done<Outline> done);
  /// As `Engine::countTokens` and `Engine::why` do.
  void countTokens(Done<Outline> done);
  void why(FactInput fact, Done<Explanation> done);
  /// Blocks for a tenth of a second at most. During a longer commit, the counts are those from before it.
  [[nodiscard]] ServiceStatus status();
  /// As of the last commit that has run. A new list replaces it whenever a commit changes the rules.
  [[nodiscard]] std::shared_ptr<const std::vector<SentFile>> ruleFiles() const;
  /// False for a new service, whose first commit is number 0.
  [[nodiscard]] bool hasCommits() const;

  /// While the service stops or recovers, the worker is dropped at once.
  [[nodiscard]] std::unique_ptr<Worker> connect(WorkerLink link);
  /// The idempotency key of `Call::id`, which no other data folder shares, and back.
  [[nodiscard]] std::string keyOf(std::uint64_t call) const;
  [[nodiscard]] std::optional<std::uint64_t> callOf(std::string_view key) const;

  /// Blocks while it gives `write` the bytes of a copy of the database, until that returns false. Saved as
  /// `kDatabaseName` in an empty folder, the copy is a data folder. Throws `Error`.
  void backup(const std::function<bool(std::string_view bytes)>& write);
  static const std::string_view kDatabaseName;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace retex::txn
