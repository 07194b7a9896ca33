#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "txn/log/journal.h"
#include "txn/outside/courier.h"
#include "txn/service/back_off.h"
#include "txn/service/service.h"
#include "txn/service/undo_queue.h"

namespace retex::txn {

/// Carries the engine's calls to workers.
///
/// Invariant: whatever a worker may have been sent is on disk, in an instance or as an unfinished call. A call that
/// the engine waits for is stored first, as *open*, and its commit's write takes it away again. Everything else is only
/// *staged* during a commit, and is sent once that commit is on disk.
///
/// The `Courier` functions and `finishCommit` are for the engine's thread. The rest is thread-safe.
class Broker final : public Courier, public std::enable_shared_from_this<Broker> {
 public:
  /// `onNews` says that `takeNews` has something. It is called with a lock held.
  Broker(const ServiceOptions& options, Journal& journal, std::function<void()> onNews);
  ~Broker();

  /// Before anything else. The open ones are staged.
  void restoreUndos(std::vector<UnfinishedCall> calls);
  /// The call of a restored instance that is paused. It is sent again.
  void restorePending(Call call);

  Reply apply(const Call& call, const Context& context) override;
  void undo(const Call& call, const Context& context) override;
  [[nodiscard]] bool isRemote() const override { return true; }
  std::string obstacleTo(const std::string& external) override;
  std::string obstacleTo(const Call& call) override;
  void reject(const Call& call, const std::string& cause) override;
  bool retractUndo(std::uint64_t call) override;

  struct Staged {
    std::vector<std::uint64_t> applies;
    std::vector<std::uint64_t> undos;
  };
  /// Adds to the commit's write, and gives what to `release` once that is on disk.
  Staged finishCommit(Write& write);
  void release(const Staged& staged);

  struct Answer {
    Call call;
    ApplyResult result;
  };
  struct News {
    std::vector<Answer> answers;
    std::vector<std::string> clearedObstacles;
  };
  News takeNews();
  /// The engine has taken this answer in, or has no use for it.
  void forget(std::uint64_t call);

  std::unique_ptr<Worker> connect(WorkerLink link);
  void describe(ServiceStatus& status);
  /// From now on the engine waits for no worker.
  void abort();
  /// Drops the workers. Nothing is sent or written afterwards.
  void close(const std::string& reason);

 private:
  class Connection;
  using Lock = std::unique_lock<std::mutex>;

  /// An `async` call, from its start until its answer is committed or its undo no longer needs it.
  struct SlowCall {
    Call call;
    bool maybeSent = false;
    WorkerId worker = 0;  ///< It has the call now.
    std::optional<ApplyResult> answer;
  };
  /// The task that the engine waits for.
  struct Awaited {
    Task task;
    const Call* call = nullptr;
    std::optional<ApplyResult> result;
  };

  static std::string unserved(const std::string& external);
  std::string externalObstacle(const std::string& external) const;
  std::string callObstacle(const Call& call) const;
  std::string storeOpen(Lock& lock, const Call& call, const Context& context);
  ApplyResult sendAndWait(Lock& lock, const Call& call, bool undo, WorkerId& worker);
  void releaseUndo(std::uint64_t id);
  void removeUndo(std::uint64_t id);
  void hear(WorkerId worker, Task task, ApplyResult result);
  void disconnect(WorkerId worker);
  void conclude(Task task, ApplyResult result);
  void concludeUndo(std::uint64_t id, const ApplyResult& result);
  void dispatch();
  void keepTime();
  [[nodiscard]] std::string whyUnfinished(const UndoQueue::Undo& undo) const;

  const ServiceOptions options_;
  Journal& journal_;
  std::function<void()> onNews_;

  std::mutex mutex_;
  std::condition_variable answered_;
  std::condition_variable deadlineMoved_;
  Roster roster_;
  UndoQueue undos_;
  BackOff backOff_;
  std::map<std::uint64_t, SlowCall> slow_;
  std::map<std::string, std::set<std::uint64_t>> unsent_;  ///< Slow calls, by external.
  std::optional<Awaited> awaited_;
  News news_;
  Clock::time_point alarm_ = Clock::time_point::max();
  bool aborted_ = false;
  std::optional<std::string> closed_;

  // Of the open commit:
  Staged staged_;
  std::set<std::uint64_t> open_;
  Write lateWrite_;                            ///< What has become known of open calls. It goes with the next one.
  std::map<std::uint64_t, WorkerId> unknown_;  ///< Applies that got no answer, and who has them.
  std::set<std::string> timedOut_;             ///< Externals. One time-out each is all that a commit waits for.

  std::thread timer_;
};

}  // namespace retex::txn
