#include "txn/service/service.h"

#include <fmt/format.h>
#include <malloc.h>

#include <atomic>
#include <charconv>
#include <deque>

#include "txn/log/bytes.h"
#include "txn/outside/call_text.h"
#include "txn/service/core.h"
#include "txn/service/historian.h"

namespace retex::txn {
namespace {

using std::chrono::milliseconds;

constexpr std::string_view kStopping = "the daemon is stopping";

ServiceOptions withDefaults(ServiceOptions options) {
  if (!options.log) options.log = [](LogLevel, std::string_view, std::string_view) {};
  if (!options.onCommit) options.onCommit = [](const Commit&) {};
  return options;
}

/// Runs `work`, and gives a fault of the storage the name of its file.
template <class Work>
void namingFile(const std::string& folder, const Work& work) {
  const auto fail = [&](std::string message) {
    throw Error(Diagnostic{.file = std::filesystem::path(folder) / Database::kFileName, .message = std::move(message)});
  };
  try {
    work();
  } catch (const Damaged& error) {
    fail(fmt::format("the database is damaged: {}; it was left as it is, so restore a backup", error.what()));
  } catch (const sqlite::StorageFault& error) {
    fail(fmt::format("cannot use the database: {}", error.what()));
  } catch (const std::filesystem::filesystem_error& error) {
    fail(fmt::format("cannot use the data folder: {}", error.code().message()));
  }
}

}  // namespace

/// The engine's thread, and the queue of requests in front of it.
class Service::State {
 public:
  struct Job {
    std::function<void(Core&)> run;
    std::function<void(const Failure&)> fail;
    bool writes = false;
  };

  explicit State(ServiceOptions given) : options(withDefaults(std::move(given))) {
    namingFile(options.dataFolder, [this] {
      if (!options.dataFolder.empty()) database.emplace(options.dataFolder);
      startCore();
    });
    identity = database ? database->identity() : randomName();
    if (database) startHistorian();
    thread_ = std::thread([this] { run(); });
  }

  [[nodiscard]] Failure noHistory() const {
    return {Failure::Kind::NotKept, fmt::format("the daemon keeps no history, since it runs {}",
                                                database ? "with --keep=0" : "without --data")};
  }

  void post(Job job) {
    std::unique_lock lock(mutex_);
    if (stopping_) {
      lock.unlock();
      return job.fail({Failure::Kind::Unavailable, std::string(kStopping)});
    }
    jobs_.push_back(std::move(job));
    const bool sleeps = sleeping_;
    lock.unlock();
    if (sleeps) wake_.notify_one();
  }

  template <class T>
  void read(std::function<T(Committer&)> ask, Done<T> done) {
    post({[ask = std::move(ask), done](Core& core) { core.read(ask, done); }, done});
  }

  void stop(milliseconds grace) {
    std::unique_lock lock(mutex_);
    const bool first = !std::exchange(stopping_, true);
    wake_.notify_one();
    if (!first) return progress_.wait(lock, [this] { return stopped_; });
    interrupted_ = !progress_.wait_for(lock, grace, [this] { return stopped_; });
    const std::shared_ptr<Broker> last = broker_;
    lock.unlock();
    last->abort();
    thread_.join();
    if (historian) historian->stop();
  }

  ServiceStatus status() {
    constexpr milliseconds kPatience{100};
    std::unique_lock lock(mutex_);
    const std::uint64_t seen = countings_;
    countWanted_ = true;
    wake_.notify_one();
    progress_.wait_for(lock, kPatience, [&] { return countings_ != seen || stopped_; });
    ServiceStatus status = counted_;
    status.storageFault = storageFault_;
    for (const SentFile& file : *ruleFiles_) status.ruleFiles.push_back(file.name);
    const std::shared_ptr<Broker> current = broker_;
    lock.unlock();
    status.commit = std::max<std::uint64_t>(storedCommits, 1) - 1;
    status.durable = database.has_value();
    status.snapshots = snapshots_;
    current->describe(status);
    return status;
  }

  std::shared_ptr<Broker> broker() const {
    const std::lock_guard lock(mutex_);
    return broker_;
  }
  std::shared_ptr<const std::vector<SentFile>> ruleFiles() const {
    const std::lock_guard lock(mutex_);
    return ruleFiles_;
  }

  const ServiceOptions options;
  std::optional<Database> database;
  std::string identity;
  std::atomic<std::uint64_t> storedCommits = 0;
  std::optional<Historian> historian;

 private:
  /// Between two looks at parked watches, at a full disk and at the counts.
  static constexpr std::chrono::seconds kTick{1};

  void startHistorian() {
    const std::string index = std::filesystem::path(database->path()).replace_filename(spans::kFileName);
    if (options.keep.nothing()) return Indexer::removeFiles(index);
    const auto warn = [this](const std::string& fault) { options.log(LogLevel::Warning, "indexing_failed", fault); };
    historian.emplace(options, Indexer::Settings{database->path(), index, identity, &storedCommits, warn});
  }

  void startCore() {
    Core::Hooks hooks{
        .onWork = [this] { noteWork(); },
        .keepGoing = [this] { return !interrupted_; },
        .onStored =
            [this](const Commit& commit) {
              storedCommits = commit.number + 1;
              options.onCommit(commit);
            },
        .onSnapshot = [this] { ++snapshots_; },
        .onRules =
            [this](std::vector<SentFile> files) {
              const std::lock_guard lock(mutex_);
              ruleFiles_ = std::make_shared<const std::vector<SentFile>>(std::move(files));
            },
    };
    core_ = std::make_unique<Core>(options, database ? &*database : nullptr, std::move(hooks));
    storedCommits = core_->commits();
    count();
    const std::lock_guard lock(mutex_);
    broker_ = core_->broker();
    hasWork_ = true;
  }

  void noteWork() {
    const std::lock_guard lock(mutex_);
    hasWork_ = true;
    wake_.notify_one();
  }

  void run() {
    Clock::time_point nextTick = Clock::now() + kTick;
    std::unique_lock lock(mutex_);
    while (true) {
      const Clock::time_point alarm =
          core_ && storageFault_.empty() ? std::min(nextTick, core_->nextChore()) : nextTick;
      sleeping_ = true;
      wake_.wait_until(lock, alarm, [this] { return stopping_ || hasWork_ || countWanted_ || !jobs_.empty(); });
      sleeping_ = false;
      if (stopping_) break;
      const Clock::time_point now = Clock::now();
      const bool ticks = now >= nextTick;
      const bool chores = std::exchange(hasWork_, false) || now >= alarm;
      const bool counts = std::exchange(countWanted_, false);
      Job job;
      if (!jobs_.empty()) {
        job = std::move(jobs_.front());
        jobs_.pop_front();
      }
      lock.unlock();
      if (ticks) nextTick = now + kTick;
      takeTurn(ticks, chores, counts, std::move(job));
      lock.lock();
    }
    lock.unlock();
    endCore({Failure::Kind::Unavailable, std::string(kStopping)});
    lock.lock();
    stopped_ = true;
    progress_.notify_all();
  }

  /// The outside's answers come before the job, which may revoke one of them.
  void takeTurn(bool ticks, bool chores, bool counts, Job job) {
    try {
      if (ticks || job.writes) retryStorage();
      if (core_ && chores && core_->journal().fault().empty()) core_->doChores(storageFault_.empty());
      if (const std::string fault = core_ && chores ? core_->journal().fault() : ""; !fault.empty())
        recover(fault, job);
      if (core_ && (counts || (ticks && counted_.stats.commits != core_->commits()))) count();
      if (job.run && (!core_ || (job.writes && !storageFault_.empty()))) {
        job.fail(storageFailure(storageFault_));
      } else if (job.run) {
        job.run(*core_);
      }
      job = {};
      if (core_ && storageFault_.empty()) core_->snapshotIfDue();
      if (ticks) releaseSnapshotMemory();
    } catch (...) {
      // No request is meant to throw, so the engine and the log may now differ.
      const std::string cause = currentCause();
      options.log(LogLevel::Error, "internal_error", cause);
      if (job.fail) job.fail({Failure::Kind::Unavailable, "internal error: " + cause});
      if (database) recover(cause, job = {});
    }
  }

  /// Goes back to what is on disk. Requests that were made before this is known fail, so that none overtakes another.
  void recover(const std::string& fault, Job& next) {
    options.log(LogLevel::Error, "storage_failed", fault + "; going back to the last stored commit");
    setStorageFault(fault);
    endCore(storageFailure(fault));
    if (next.fail) std::exchange(next, {}).fail(storageFailure(fault));
    restartCore();
  }

  void restartCore() {
    try {
      namingFile(options.dataFolder, [this] { startCore(); });
    } catch (const std::exception& error) {
      options.log(LogLevel::Error, "recovery_failed", error.what());
      setStorageFault(error.what());
    }
  }

  void retryStorage() {
    if (storageFault_.empty()) return;
    if (!core_) restartCore();
    if (!core_ || !core_->journal().probe().empty()) return;
    options.log(LogLevel::Info, "storage_recovered", "the data folder can be written again");
    setStorageFault({});
    core_->doChores(true);
  }

  void endCore(const Failure& failure) {
    if (core_) core_->setFarewell(failure.message);
    core_.reset();
    std::unique_lock lock(mutex_);
    const std::deque<Job> left = std::exchange(jobs_, {});
    lock.unlock();
    for (const Job& job : left) job.fail(failure);
  }

  /// A snapshot is a passing copy of all the state, and the allocator would keep its room for good.
  void releaseSnapshotMemory() {
    const std::uint64_t stored = snapshots_;
    if (std::exchange(releasedSnapshots_, stored) != stored) malloc_trim(0);
  }

  void setStorageFault(std::string fault) {
    const std::lock_guard lock(mutex_);
    storageFault_ = std::move(fault);
  }

  void count() {
    ServiceStatus status = core_->status();
    const std::lock_guard lock(mutex_);
    counted_ = std::move(status);
    ++countings_;
    progress_.notify_all();
  }

  std::atomic<bool> interrupted_ = false;
  std::atomic<std::uint64_t> snapshots_ = 0;
  std::uint64_t releasedSnapshots_ = 0;

  // Only the engine's thread changes `storageFault_` and `counted_`, so it reads those without the lock.
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable progress_;
  std::deque<Job> jobs_;
  bool sleeping_ = false;
  bool hasWork_ = false;
  bool countWanted_ = false;
  bool stopping_ = false;
  bool stopped_ = false;
  std::string storageFault_;
  ServiceStatus counted_;
  std::uint64_t countings_ = 0;
  std::shared_ptr<Broker> broker_;
  std::shared_ptr<const std::vector<SentFile>> ruleFiles_;

  std::unique_ptr<Core> core_;  ///< Null while it cannot be restored.
  std::thread thread_;
};

const std::string_view Service::kDatabaseName = Database::kFileName;

Service::Service(ServiceOptions options) : state_(std::make_unique<State>(std::move(options))) {}

Service::~Service() { stop({}); }

void Service::stop(milliseconds grace) { state_->stop(grace); }

void Service::commit(CommitRequest request, Done<CommitReply> done) {
  const bool writes = !request.dryRun;
  state_->post(
      {[request = std::move(request), done](Core& core) { core.commit(request, done); }, std::move(done), writes});
}

void Service::query(std::string goal, RowVisitor visit, Done<std::uint64_t> done, QueryOptions options) {
  state_->read<std::uint64_t>(
      [goal = std::move(goal), visit = std::move(visit), options = std::move(options)](Committer& engine) {
        engine.inspector().query(goal, visit, options);
        return engine.lastCommit();
      },
      std::move(done));
}

void Service::queryPast(PastRequest request, Done<Update> done) {
  if (!state_->historian) return done(state_->noHistory());
  state_->historian->query(std::move(request), std::move(done));
}

void Service::watch(WatchRequest request, Done<std::unique_ptr<Watch>> done) {
  if (request.since && !state_->historian) return done(state_->noHistory());
  if (state_->historian && (request.since || request.resumeAfter)) {
    done = [&historian = *state_->historian, request, done](Result<std::unique_ptr<Watch>> live) {
      if (std::holds_alternative<Failure>(live)) return done(std::move(live));
      historian.resume(request, std::move(std::get<0>(live)), done);
    };
  }
  state_->post({[request = std::move(request), done](Core& core) { core.watch(request, done); }, std::move(done)});
}

void Service::outline(Done<Outline> done) {
  state_->read<Outline>([](Committer& engine) { return engine.rules().compiled().outline; }, std::move(done));
}

void Service::countTokens(Done<Outline> done) {
  state_->read<Outline>([](Committer& engine) { return engine.inspector().countTokens(); }, std::move(done));
}

void Service::why(FactInput fact, Done<Explanation> done) {
  state_->read<Explanation>([fact = std::move(fact)](Committer& engine) { return engine.inspector().why(fact); },
                            std::move(done));
}

ServiceStatus Service::status() { return state_->status(); }

std::shared_ptr<const std::vector<SentFile>> Service::ruleFiles() const { return state_->ruleFiles(); }

bool Service::hasCommits() const { return state_->storedCommits != 0; }

std::unique_ptr<Worker> Service::connect(WorkerLink link) { return state_->broker()->connect(std::move(link)); }

std::string Service::keyOf(std::uint64_t call) const { return fmt::format("{}-{}", state_->identity, call); }

std::optional<std::uint64_t> Service::callOf(std::string_view key) const {
  std::uint64_t call = 0;
  const std::string_view digits = key.substr(key.rfind('-') + 1);
  std::from_chars(digits.data(), digits.data() + digits.size(), call);
  return keyOf(call) == key ? std::optional(call) : std::nullopt;
}

void Service::backup(const std::function<bool(std::string_view)>& write) {
  if (!state_->database) throw Error("there is nothing to back up: the daemon has no data folder");
  namingFile(state_->options.dataFolder, [&] { state_->database->backup(write); });
}

}  // namespace retex::txn
