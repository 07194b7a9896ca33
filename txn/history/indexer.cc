#include "txn/history/indexer.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include "retex/error.h"
#include "txn/history/span_writer.h"

namespace retex::txn {

struct Indexer::Files {
  std::optional<Annals> annals;
  std::optional<SpanWriter> writer;
};

Indexer::Indexer(Settings settings) : settings_(std::move(settings)), thread_([this] { run(); }) {}

Indexer::~Indexer() {
  stop();
  thread_.join();
}

void Indexer::stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_one();
  progress_.notify_all();
}

void Indexer::rebuild() {
  const std::lock_guard lock(mutex_);
  rebuilds_ = true;
  last_ = {-1, -1};
}

void Indexer::removeFiles(const std::string& index) {
  for (const char* suffix : {"", "-wal", "-shm"}) ::unlink((index + suffix).c_str());
}

std::uint64_t Indexer::await(std::int64_t commit, std::int64_t time) {
  std::unique_lock lock(mutex_);
  const auto hasIt = [&] { return last_.first >= commit || last_.second > time; };
  if (hasIt()) return generation_;
  const std::uint64_t ticket = ++wanted_;
  wake_.notify_one();
  progress_.wait(lock, [&] { return hasIt() || served_ >= ticket || stopping_; });
  if (stopping_) throw Error("the daemon is stopping");
  if (!hasIt() && !fault_.empty()) throw Error("cannot index the history: " + fault_);
  return generation_;
}

void Indexer::catchUp(Files& files, bool afresh) {
  if (afresh) {
    files.writer.reset();
    const std::lock_guard lock(mutex_);
    removeFiles(settings_.index);
    last_ = {-1, -1};
    ++generation_;
  }
  if (!files.annals) files.annals.emplace(settings_.database);
  if (!files.writer) files.writer.emplace(settings_.index, settings_.identity, *files.annals);
  for (bool more = true; more;) {
    more = files.writer->advance();
    const std::lock_guard lock(mutex_);
    if (stopping_ || rebuilds_) return;
    last_ = files.writer->last();
    progress_.notify_all();
  }
}

void Indexer::run() {
  // Changes that gather meanwhile share their writes.
  constexpr std::chrono::seconds kLull{2};
  constexpr int kNiceness = 10;
  ::setpriority(PRIO_PROCESS, ::gettid(), kNiceness);
  Files files;
  std::uint64_t seen = 0;
  bool isLogDamaged = false;
  for (std::unique_lock lock(mutex_);;) {
    const bool isWanted = wake_.wait_for(lock, kLull, [this] { return stopping_ || served_ != wanted_; });
    if (stopping_) return;
    const std::uint64_t stored = *settings_.storedCommits;
    if (std::exchange(seen, stored) == stored && !isWanted) continue;
    const std::uint64_t wanted = wanted_;
    const bool afresh = std::exchange(rebuilds_, false);
    std::string fault = isLogDamaged ? fault_ : "";
    lock.unlock();
    try {
      try {
        if (!isLogDamaged) catchUp(files, afresh);
      } catch (const Damaged&) {
        // If the fault is in the index, a new one does not have it.
        catchUp(files, true);
      }
    } catch (const std::exception& error) {
      files.writer.reset();
      isLogDamaged = dynamic_cast<const Damaged*>(&error) != nullptr;
      fault = error.what();
    }
    malloc_trim(0);
    lock.lock();
    if (std::exchange(fault_, fault) != fault && !fault.empty()) settings_.warn(fault);
    if (!rebuilds_) served_ = wanted;
    progress_.notify_all();
  }
}

}  // namespace retex::txn
