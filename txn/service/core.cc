#include "txn/service/core.h"

#include <fmt/format.h>

#include "txn/log/restorer.h"

namespace retex::txn {

namespace {

std::uint64_t bytesOf(const Write& write) {
  std::uint64_t bytes = 0;
  for (const std::string& record : write.records) bytes += record.size();
  return bytes;
}

Options withProgress(Options options, std::function<bool(std::uint64_t)> progress) {
  options.progress = std::move(progress);
  return options;
}

}  // namespace

Failure storageFailure(const std::string& fault) {
  return {Failure::Kind::Storage, fmt::format("cannot write to the data folder, so nothing was committed: {}", fault)};
}

Core::Core(const ServiceOptions& options, Database* database, Hooks hooks)
    : options_(options),
      hooks_(std::move(hooks)),
      engine_(withProgress(options.engine, [this](std::uint64_t) { return hooks_.keepGoing(); })),
      receipts_(options.rememberedIds),
      journal_(std::make_unique<Journal>(database, hooks_.onWork)),
      broker_(std::make_shared<Broker>(options, *journal_, hooks_.onWork)),
      audience_(engine_, options.watchBufferBytes, hooks_.onWork,
                [this] { return chronicler_ ? chronicler_->time() : 0; }),
      errands_(engine_, *broker_, options, [this](std::span<const Notice> news) {
        Commit result = run({}, news);
        store({});
        return result;
      }) {
  Outside& outside = engine_.scheduler().instances().outside;
  outside.setCourier(broker_.get());
  // Keys stay fresh even when a backup is restored, and with it an old count.
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  outside.skipIdsUpTo(std::chrono::duration_cast<std::chrono::microseconds>(now).count());
  if (database != nullptr) restore(*database);
  engine_.overhear([this](const Commit& commit, const Delta& delta) { noteCommit(commit, delta); });
  publishRules();
}

Core::~Core() {
  broker_->close(farewell_);
  journal_.reset();
  audience_.endAll(farewell_);
}

void Core::restore(Database& database) {
  Instances& instances = engine_.scheduler().instances();
  std::vector<UnfinishedCall> unfinished;
  database.read(Database::Table::Calls, [&](std::string_view bytes) {
    instances.outside.skipIdsUpTo(unfinished.emplace_back(UnfinishedCall::decode(bytes)).call.id);
  });
  broker_->restoreUndos(unfinished);

  if (!options_.keep.nothing()) engine_.rules().setTense(rete::Tense::Recorded);
  Restorer restorer(engine_, receipts_);
  restoredAtRest_ = engine_.restore([&] {
    database.read(Database::Table::Rules, [&](std::string_view bytes) { restorer.readRules(bytes); });
    database.read(Database::Table::Records, [&](std::string_view bytes) {
      restorer.readRecord(bytes);
      (restorer.isPastSnapshot() ? bytesSinceSnapshot_ : snapshotBytes_) += bytes.size();
    });
    return restorer.finish();
  });
  database.confirm(commits());
  recorder_.emplace(engine_, restorer.census());
  Annals annals(database.path());
  chronicler_.emplace(engine_, *recorder_, annals, options_.keep, restoredAtRest_);

  for (const InstanceId id : instances.all()) {
    if (!instances[id].paused() || !instances[id].calls.back().pending) continue;
    const rete::Declaration& external = *instances.stepsInForce(id).back().external;
    broker_->restorePending(instances.outside.request(external, instances[id].calls.back()));
  }
  for (const UnfinishedCall& call : unfinished) {
    if (!call.open) continue;
    restoredUnfinished_ = true;
    const Term term = instances.outside.termOf(call.call);
    if (engine_.scheduler().stands(term, call.call.id)) engine_.keepNotice({Notice::Kind::Lapsed, term, call.call.id});
  }
}

void Core::noteCommit(const Commit& commit, const Delta& delta) {
  if (recorder_) recorder_->recordCommit();
  if (chronicler_) chronicler_->recordCommit(commit.number);
  rulesChanged_ = rulesChanged_ || engine_.rules().changedInThisCommit();
  commits_.push_back(commit);
  if (const ChangeVisitor* visit = std::exchange(onChange_, nullptr); visit != nullptr && *visit) delta.forEach(*visit);
}

Commit Core::run(const Batch& batch, std::span<const Notice> news) {
  const ChangeVisitor* onChange = onChange_;
  // A refusal collects terms, so news cannot be used twice. Their sender tries again.
  for (;; onChange_ = onChange) {
    Commit result = engine_.commit(batch, news);
    if (result.accepted() || !audience_.endBlamed(result.errors, *journal_) || !news.empty()) return result;
  }
}

std::optional<Result<CommitReply>> Core::answerWithoutCommit(const CommitRequest& request) {
  constexpr std::size_t kLongestId = 256;
  if (request.id.size() > kLongestId) {
    return Failure{Failure::Kind::Invalid, fmt::format("the id of a commit can have at most {} bytes", kLongestId)};
  }
  if (const Receipt* receipt = request.id.empty() ? nullptr : receipts_.find(request.id)) {
    if (receipt->fingerprint == request.fingerprint) return CommitReply{{.number = receipt->commit}, true};
    return Failure{Failure::Kind::IdReused, fmt::format("commit {} had this id, with other changes", receipt->commit)};
  }
  if (request.after && (commits() == 0 || *request.after != commits() - 1)) {
    return Failure{Failure::Kind::NotLast,
                   commits() == 0 ? "there is no commit yet"
                                  : fmt::format("the last commit is {}, not {}", commits() - 1, *request.after)};
  }
  if (request.dryRun) return CommitReply{engine_.rehearse(request.batch, request.onChange)};
  return std::nullopt;
}

void Core::commit(const CommitRequest& request, Done<CommitReply> done) {
  const bool mayBeLazy =
      !engine_.rules().compiled().onDemand.empty() ||
      std::ranges::any_of(request.batch.changes(), [](const Batch::Change& change) {
        return change.kind == Batch::Change::Kind::Load || change.kind == Batch::Change::Kind::LoadText;
      });
  if (!request.onChange || !mayBeLazy) return answerOrCommit(request, std::move(done));
  std::optional<Questions::Standing> everything;
  try {
    everything = engine_.questions().open({});
  } catch (const Error& error) {
    return reply<CommitReply>(
        std::move(done),
        Failure{Failure::Kind::Invalid,
                fmt::format("cannot give the deltas of lazy relations; commit without deltas: {}", error.what())});
  }
  answerOrCommit(request, std::move(done));
  engine_.questions().close(*everything, true);
}

void Core::answerOrCommit(const CommitRequest& request, Done<CommitReply> done) {
  if (auto answer = answerWithoutCommit(request)) return reply(std::move(done), std::move(*answer));
  onChange_ = &request.onChange;
  Commit result = run(request.batch, {});
  if (result.accepted() && !request.id.empty()) {
    const Receipt receipt{request.id, request.fingerprint, result.number};
    if (recorder_) recorder_->recordReceipt(receipt);
    receipts_.add(receipt);
  }
  store([done = std::move(done), result = std::move(result)](const std::string& fault) mutable {
    if (!fault.empty()) return done(storageFailure(fault));
    done(CommitReply{std::move(result)});
  });
}

void Core::store(Journal::Then then) {
  Write write;
  if (recorder_) write.records = recorder_->take();
  bytesSinceSnapshot_ += bytesOf(write);
  // The log does not have what restoring changed.
  if (!std::exchange(restoredAtRest_, true)) write = snapshot();
  if (std::exchange(rulesChanged_, false)) {
    if (recorder_) write.rules = recorder_->rules();
    publishRules();
  }
  if (chronicler_) chronicler_->moveInto(write);
  write.commits = commits();
  Broker::Staged staged = broker_->finishCommit(write);
  journal_->append(std::move(write),
                   [this, staged = std::move(staged), updates = audience_.takeUpdates(),
                    commits = std::exchange(commits_, {}), then = std::move(then)](const std::string& fault) mutable {
                     if (fault.empty()) {
                       for (const Commit& commit : commits) hooks_.onStored(commit);
                       broker_->release(staged);
                       for (auto& [feed, update] : updates) feed->push(std::move(update));
                     }
                     if (then) then(fault);
                   });
}

Write Core::snapshot() {
  recorder_->recordAll(receipts_);
  Write write{.records = recorder_->take(), .snapshot = true};
  bytesSinceSnapshot_ = 0;
  snapshotBytes_ = bytesOf(write);
  return write;
}

/// A log that has only grown would come out much the same. Entries differ in size, so its bytes set a limit too.
void Core::snapshotIfDue() {
  if (!recorder_ || bytesSinceSnapshot_ <= options_.snapshotAfterBytes) return;
  const Census& census = recorder_->census();
  const std::uint64_t live = census.facts + engine_.scheduler().instances().size() + receipts_.all().size();
  const bool stale = census.entries >= live + live / 2;
  if (!stale && bytesSinceSnapshot_ / 3 <= std::max(snapshotBytes_, options_.snapshotAfterBytes)) return;
  journal_->appendOptional(snapshot(), [this](const std::string& fault) {
    if (!fault.empty()) return options_.log(LogLevel::Warning, "snapshot_failed", fault);
    hooks_.onSnapshot();
  });
}

void Core::publishRules() {
  std::vector<SentFile> files;
  for (const auto& program : engine_.rules().sources().programs) files.push_back({program->name, program->files});
  hooks_.onRules(std::move(files));
}

void Core::watch(WatchRequest request, Done<std::unique_ptr<Watch>> done) {
  using Opener = std::function<std::unique_ptr<Watch>()>;
  read<Opener>([&](Committer&) { return audience_.add(std::move(request)); },
               [done = std::move(done)](Result<Opener> result) {
                 if (const Failure* failure = std::get_if<Failure>(&result)) return done(*failure);
                 done(std::get<Opener>(result)());
               });
}

void Core::doChores(bool mayWrite) {
  audience_.sweep();
  if (!mayWrite) return;
  if (std::exchange(restoredUnfinished_, false) || !restoredAtRest_) {
    if (!restoredAtRest_ || !engine_.course().notices.empty()) run({}, {});
    store({});
  }
  errands_.runAll();
}

ServiceStatus Core::status() {
  ServiceStatus status{.stats = engine_.stats(), .watches = audience_.openCount()};
  for (const auto& [name, declaration] : engine_.rules().compiled().schema.declarations()) {
    if (declaration.external) status.externals.push_back({name});
  }
  const Instances& instances = engine_.scheduler().instances();
  std::map<std::string, std::size_t> counts;
  for (const InstanceId id : instances.all()) {
    if (const Term obstacle = instances[id].obstacle) ++counts[std::string(engine_.world().terms.text(obstacle))];
  }
  errands_.countObstacles(counts);
  for (const auto& [reason, count] : counts) status.obstacles.push_back({reason, count});
  std::ranges::sort(status.obstacles, [](const auto& left, const auto& right) {
    return std::tie(right.instances, left.reason) < std::tie(left.instances, right.reason);
  });
  status.obstacles.resize(std::min(status.obstacles.size(), ServiceStatus::kMostListed));
  return status;
}

}  // namespace retex::txn
