#pragma once

#include <condition_variable>
#include <deque>
#include <filesystem>
#include <future>
#include <thread>

#include "tests/txn/harness.h"
#include "txn/service/service.h"

namespace retex::test {

/// Far longer than anything takes. It only keeps a faulty test from hanging.
constexpr std::chrono::seconds kPatience{60};

template <class Condition>
bool eventually(const Condition& condition) {
  const auto end = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

/// Starts a request, and waits for its result.
template <class T, class Start>
txn::Result<T> await(const Start& start) {
  const auto promise = std::make_shared<std::promise<txn::Result<T>>>();
  auto future = promise->get_future();
  start([promise](txn::Result<T> result) { promise->set_value(std::move(result)); });
  return future.get();
}

inline txn::Result<txn::CommitReply> request(txn::Service& service, const txn::CommitRequest& asked) {
  return await<txn::CommitReply>([&](auto done) { service.commit(asked, done); });
}

inline Commit commit(txn::Service& service, Batch batch) {
  return std::get<txn::CommitReply>(request(service, {std::move(batch)})).commit;
}

inline Lines answers(txn::Service& service, const std::string& goal) {
  Lines lines;
  const auto result = await<std::uint64_t>([&](auto done) { service.query(goal, into(lines), done); });
  EXPECT_TRUE(std::holds_alternative<std::uint64_t>(result));
  return lines;
}

/// A worker on a thread of its own, with books that outlive it and the service.
class TestWorker {
 public:
  struct Ledger {
    std::mutex mutex;
    std::map<std::uint64_t, std::string> standing;
    std::set<std::uint64_t> undone;
    std::vector<std::string> history;
    Lines refused;
    Lines unanswered;  ///< Applies that take effect, and whose answers are kept back.
    Lines failingUndos;

    template <class Use>
    auto with(const Use& use) {
      const std::lock_guard lock(mutex);
      return use(*this);
    }
    std::multiset<std::string> calls() {
      const std::lock_guard lock(mutex);
      std::multiset<std::string> all;
      for (const auto& [id, call] : standing) all.insert(call);
      return all;
    }
    std::vector<std::string> events() {
      return with([](Ledger& ledger) { return ledger.history; });
    }
  };

  TestWorker(txn::Service& service, Ledger& ledger, std::vector<std::string> externals) : ledger_(ledger) {
    worker_ = service.connect({"test", std::move(externals), [this](const Call& call) { post(call, false); },
                               [this](const Call& call) { post(call, true); }, [](const std::string&) {}});
    thread_ = std::thread([this] { run(); });
  }
  TestWorker(const TestWorker&) = delete;
  TestWorker& operator=(const TestWorker&) = delete;
  ~TestWorker() {
    post({}, false);
    thread_.join();
    worker_.reset();
  }

  /// Gives the answer that was kept back.
  void answer(const std::string& call) {
    std::uint64_t id = 0;
    ASSERT_TRUE(eventually([&] {
      return ledger_.with([&](Ledger& ledger) {
        for (const auto& [key, text] : ledger.standing) id = text == call ? key : id;
        return id != 0 && ledger.unanswered.erase(call) != 0;
      });
    }));
    worker_->applied(id, {});
  }

 private:
  void post(const Call& call, bool undo) {
    const std::lock_guard lock(mutex_);
    tasks_.emplace_back(call, undo);
    wake_.notify_one();
  }

  void run() {
    while (true) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return !tasks_.empty(); });
      const auto [call, undo] = tasks_.front();
      tasks_.pop_front();
      lock.unlock();
      if (call.id == 0) return;
      undo ? takeBack(call) : apply(call);
    }
  }

  void apply(const Call& call) {
    const std::string text = call.toString();
    std::unique_lock lock(ledger_.mutex);
    const bool refused = ledger_.refused.contains(text) || ledger_.undone.contains(call.id);
    if (!refused && ledger_.standing.emplace(call.id, text).second) ledger_.history.push_back("apply " + text);
    if (ledger_.unanswered.contains(text)) return;
    lock.unlock();
    worker_->applied(call.id, {refused ? txn::ApplyResult::Kind::Refused : txn::ApplyResult::Kind::Passed,
                               std::vector<Value>(call.outputTypes.size(), "ticket")});
  }

  void takeBack(const Call& call) {
    const std::string text = Call{0, call.name, call.inputs}.toString();
    const bool fails = ledger_.with([&](Ledger& ledger) {
      if (ledger.failingUndos.contains(text)) return true;
      ledger.undone.insert(call.id);
      if (ledger.standing.erase(call.id) != 0) ledger.history.push_back("undo " + text);
      return false;
    });
    fails ? worker_->undoFailed(call.id, "the bank is closed") : worker_->undone(call.id);
  }

  Ledger& ledger_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::pair<Call, bool>> tasks_;
  std::unique_ptr<txn::Worker> worker_;
  std::thread thread_;
};

}  // namespace retex::test
