#include "txn/log/journal.h"

#include <algorithm>
#include <future>

namespace retex::txn {

Journal::Journal(Database* database, std::function<void()> onFault)
    : database_(database), onFault_(std::move(onFault)) {
  if (stores()) thread_ = std::thread([this] { run(); });
}

Journal::~Journal() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Journal::append(Write write, Then then) { add({std::move(write), std::move(then)}); }

void Journal::appendOptional(Write write, Then then) { add({std::move(write), std::move(then), true}); }

void Journal::add(Entry entry) {
  std::unique_lock lock(mutex_);
  if (!stores() || (entry.write.empty() && queue_.empty() && !writing_)) {
    const std::string fault = fault_;
    lock.unlock();
    if (entry.then) entry.then(fault);
    return;
  }
  queue_.push_back(std::move(entry));
  const bool sleeps = !writing_ && queue_.size() == 1;
  lock.unlock();
  if (sleeps) wake_.notify_one();
}

std::string Journal::addAndWait(Entry entry) {
  const auto done = std::make_shared<std::promise<std::string>>();
  std::future<std::string> fault = done->get_future();
  entry.then = [done](const std::string& cause) { done->set_value(cause); };
  add(std::move(entry));
  return fault.get();
}

std::string Journal::fault() const {
  const std::lock_guard lock(mutex_);
  return fault_;
}

void Journal::run() {
  std::vector<Entry> group;
  for (std::unique_lock lock(mutex_);; lock.lock()) {
    writing_ = false;
    wake_.wait(lock, [this] { return closing_ || !queue_.empty(); });
    if (queue_.empty()) return;
    writing_ = true;
    std::swap(group, queue_);
    lock.unlock();
    // A snapshot is written alone: it may not fit where the commits around it do.
    for (auto first = group.begin(); first != group.end();) {
      const auto goesAlone = [](const Entry& entry) { return entry.write.snapshot || entry.write.probe; };
      const auto last = goesAlone(*first) ? first + 1 : std::find_if(first, group.end(), goesAlone);
      store({std::exchange(first, last), last});
    }
    group.clear();
  }
}

void Journal::store(std::span<Entry> entries) {
  std::string fault = this->fault();
  std::vector<const Write*> writes;
  for (const Entry& entry : entries) {
    if (!entry.write.empty()) writes.push_back(&entry.write);
  }
  try {
    if (fault.empty() && !writes.empty()) database_->write(writes);
  } catch (const std::exception& error) {
    fault = error.what();
    if (std::ranges::any_of(entries, [](const Entry& entry) { return !entry.optional && !entry.write.empty(); })) {
      {
        const std::lock_guard lock(mutex_);
        fault_ = fault;
      }
      onFault_();
    }
  }
  const std::string lasting = this->fault();
  for (const Entry& entry : entries) {
    if (entry.then) entry.then(entry.optional ? fault : lasting);
  }
}

}  // namespace retex::txn
