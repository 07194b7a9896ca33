#pragma once

#include <memory>

#include "txn/history/chronicler.h"
#include "txn/log/recorder.h"
#include "txn/service/audience.h"
#include "txn/service/errands.h"

namespace retex::txn {

/// One life of the engine inside a `Service`: from restoring what is stored until a write fails or the service stops.
/// The engine may be ahead of the disk, so all that it tells anybody goes through the journal. For the engine's thread.
class Core {
 public:
  /// Each is called on any thread.
  struct Hooks {
    std::function<void()> onWork;  ///< `doChores` has something to do, or `fault` is set.
    std::function<bool()> keepGoing;
    std::function<void(const Commit&)> onStored;
    std::function<void()> onSnapshot;
    std::function<void(std::vector<SentFile>)> onRules;
  };

  /// `database` may be null. Throws as that does, and `Error` if the stored rules do not run.
  Core(const ServiceOptions& options, Database* database, Hooks hooks);
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;
  /// Finishes the writes, then lets go of the workers and the watches.
  ~Core();
  void setFarewell(std::string reason) { farewell_ = std::move(reason); }

  void commit(const CommitRequest& request, Done<CommitReply> done);
  /// Answers with what `ask` gives, or with the error that it throws.
  template <class T>
  void read(const std::function<T(Committer&)>& ask, Done<T> done) {
    Result<T> result;
    try {
      result = ask(engine_);
    } catch (const std::exception& error) {
      result = Failure{Failure::Kind::Invalid, error.what()};
    }
    reply(std::move(done), std::move(result));
  }
  void watch(WatchRequest request, Done<std::unique_ptr<Watch>> done);

  /// What the engine itself knows.
  [[nodiscard]] ServiceStatus status();

  /// Makes the commits that nobody asks for, if it `mayWrite`, and frees what has ended.
  void doChores(bool mayWrite);
  void snapshotIfDue();
  [[nodiscard]] Clock::time_point nextChore() const { return errands_.nextDeadline(); }
  [[nodiscard]] std::uint64_t commits() const { return engine_.course().commits; }
  [[nodiscard]] Journal& journal() { return *journal_; }
  [[nodiscard]] const std::shared_ptr<Broker>& broker() const { return broker_; }

 private:
  void restore(Database& database);
  void noteCommit(const Commit& commit, const Delta& delta);
  Commit run(const Batch& batch, std::span<const Notice> news);
  std::optional<Result<CommitReply>> answerWithoutCommit(const CommitRequest& request);
  void answerOrCommit(const CommitRequest& request, Done<CommitReply> done);
  void store(Journal::Then then);

  Write snapshot();
  void publishRules();
  template <class T>
  void reply(Done<T> done, Result<T> result) {
    journal_->append({}, [done = std::move(done), result = std::move(result)](const std::string& fault) mutable {
      if (!fault.empty())
        return done(Failure{Failure::Kind::Unavailable, "the daemon is recovering from a failed write"});
      done(std::move(result));
    });
  }

  const ServiceOptions& options_;
  Hooks hooks_;
  std::string farewell_;
  Committer engine_;
  Receipts receipts_;
  std::optional<Recorder> recorder_;
  std::optional<Chronicler> chronicler_;
  std::unique_ptr<Journal> journal_;
  std::shared_ptr<Broker> broker_;
  Audience audience_;
  Errands errands_;

  std::uint64_t snapshotBytes_ = 0;
  std::uint64_t bytesSinceSnapshot_ = 0;
  bool restoredUnfinished_ = false;  ///< The first write must settle what the last life left open.
  bool restoredAtRest_ = true;

  // Since the last `store`:
  std::vector<Commit> commits_;
  bool rulesChanged_ = false;
  const ChangeVisitor* onChange_ = nullptr;
};

/// What a client is told when its request could not be stored.
Failure storageFailure(const std::string& fault);

}  // namespace retex::txn
