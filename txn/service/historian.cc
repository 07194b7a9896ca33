#include "txn/service/historian.h"

#include <fmt/core.h>

#include "txn/service/catch_up.h"

namespace retex::txn {
namespace {

Options stoppedBy(Options options, const std::atomic<bool>& stopping) {
  options.progress = [&stopping](std::uint64_t) { return !stopping; };
  return options;
}

std::vector<std::string> answersAt(Archive& archive, const PastCommit& commit, const PastRequest& request,
                                   const QueryOptions& options) {
  std::vector<std::string> answers;
  try {
    archive.query(
        commit, request.goal, [&](const RowView& row) { answers.push_back(request.encode(row)); }, options);
  } catch (const Error& error) {
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    diagnostics[0].message += fmt::format(" (as of commit {})", commit.number);
    throw Error(std::move(diagnostics));
  }
  return answers;
}

}  // namespace

Historian::Historian(const ServiceOptions& options, Indexer::Settings files)
    : bufferBytes_(options.watchBufferBytes),
      archive_(std::move(files), options.keep, stoppedBy(options.engine, stopping_)),
      thread_([this] { run(); }) {}

void Historian::stop() {
  {
    const std::lock_guard lock(mutex_);
    if (stopping_.exchange(true)) return;
  }
  wake_.notify_one();
  archive_.stop();
  thread_.join();
}

void Historian::run() {
  for (std::unique_lock lock(mutex_);; lock.lock()) {
    wake_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    std::exchange(job, nullptr)();
  }
}

template <class T>
void Historian::post(std::function<T(Archive&)> work, Done<T> done) {
  auto job = [this, work = std::move(work), done = std::move(done)] {
    Result<T> result;
    try {
      if (!stopping_) result = work(archive_);
    } catch (const NotKept& error) {
      result = Failure{Failure::Kind::NotKept, error.what()};
    } catch (const Error& error) {
      result = Failure{Failure::Kind::Invalid, error.what()};
    } catch (const std::exception& error) {
      archive_.recover(dynamic_cast<const Damaged*>(&error) != nullptr);
      result = Failure{Failure::Kind::Unavailable, fmt::format("cannot read the history: {}", error.what())};
    }
    if (stopping_) result = Failure{Failure::Kind::Unavailable, "the daemon is stopping"};
    done(std::move(result));
  };
  std::unique_lock lock(mutex_);
  if (stopping_) {
    lock.unlock();
    return job();
  }
  jobs_.emplace_back(std::move(job));
  lock.unlock();
  wake_.notify_one();
}

void Historian::query(PastRequest request, Done<Update> done) {
  post<Update>(
      [request = std::move(request)](Archive& archive) {
        const PastCommit at = archive.find(request.at);
        Update update{.commit = static_cast<std::uint64_t>(at.number), .time = at.time};
        if (!request.since) {
          update.added = answersAt(archive, at, request, request.options);
          return update;
        }
        std::vector<std::string> before = answersAt(archive, archive.find(*request.since), request, {});
        QueryOptions whole = request.options;
        const std::uint64_t limit = std::exchange(whole.limit, 0);
        update.added = answersAt(archive, at, request, whole);
        update = differenceOf(std::move(before), std::move(update));
        if (limit == 0) return update;
        update.removed.resize(std::min(update.removed.size(), limit));
        update.added.resize(std::min(update.added.size(), limit - update.removed.size()));
        return update;
      },
      std::move(done));
}

void Historian::resume(WatchRequest request, std::unique_ptr<Watch> live, Done<std::unique_ptr<Watch>> done) {
  post<std::unique_ptr<Watch>>(
      [this, request = std::move(request), held = std::make_shared<std::unique_ptr<Watch>>(std::move(live))](
          Archive& archive) { return catchUp(archive, request, std::move(*held), bufferBytes_); },
      std::move(done));
}

}  // namespace retex::txn
