// The broker's side that faces the workers and the clock.
#include <fmt/format.h>

#include "txn/outside/call_text.h"
#include "txn/service/broker.h"

namespace retex::txn {

using UndoStage = UndoQueue::Undo::Stage;

class Broker::Connection final : public Worker {
 public:
  Connection(std::shared_ptr<Broker> broker, WorkerId id) : broker_(std::move(broker)), id_(id) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() override { broker_->disconnect(id_); }

  void applied(std::uint64_t call, ApplyResult result) override {
    broker_->hear(id_, {call, false}, std::move(result));
  }
  void undone(std::uint64_t call) override { broker_->hear(id_, {call, true}, {}); }
  void undoFailed(std::uint64_t call, std::string error) override {
    broker_->hear(id_, {call, true}, {ApplyResult::Kind::Unknown, {}, std::move(error)});
  }

 private:
  std::shared_ptr<Broker> broker_;
  WorkerId id_;
};

std::unique_ptr<Worker> Broker::connect(WorkerLink link) {
  const Lock lock(mutex_);
  if (closed_) {
    link.dropped(*closed_);
    return std::make_unique<Connection>(shared_from_this(), 0);
  }
  for (const std::string& external : link.externals) {
    if (!roster_.serves(external)) news_.clearedObstacles.push_back(externalObstacle(external));
  }
  options_.log(LogLevel::Info, "worker_connected",
               fmt::format("'{}' serves: {}", link.name, fmt::join(link.externals, ", ")));
  const WorkerId id = roster_.add(std::move(link));
  dispatch();
  return std::make_unique<Connection>(shared_from_this(), id);
}

void Broker::disconnect(WorkerId worker) {
  const Lock lock(mutex_);
  if (closed_) return;
  options_.log(LogLevel::Info, "worker_gone", fmt::format("'{}'", roster_.nameOf(worker)));
  for (const Task task : roster_.remove(worker)) {
    const auto slow = task.undo ? slow_.end() : slow_.find(task.call);
    const UndoQueue::Undo* undo = undos_.find(task.call);
    if (slow == slow_.end() || (undo != nullptr && undo->stage == UndoStage::AwaitsAnswer)) {
      conclude(task, {ApplyResult::Kind::Unknown, {}, "its worker has gone"});
      continue;
    }
    slow->second.worker = 0;
    unsent_[slow->second.call.name].insert(task.call);
  }
  dispatch();
}

void Broker::hear(WorkerId worker, Task task, ApplyResult result) {
  constexpr std::size_t kLongestError = 500;
  if (result.error.size() > kLongestError) result.error = result.error.substr(0, kLongestError) + "...";
  const Lock lock(mutex_);
  if (!roster_.finish(worker, task)) return;
  conclude(task, std::move(result));
  dispatch();
}

void Broker::conclude(Task task, ApplyResult result) {
  if (awaited_ && awaited_->task == task) {
    awaited_->result = std::move(result);
    return answered_.notify_all();
  }
  if (task.undo) return concludeUndo(task.call, result);
  const auto found = slow_.find(task.call);
  if (found == slow_.end()) return;
  SlowCall& slow = found->second;
  slow.answer = result;
  if (const UndoQueue::Undo* undo = undos_.find(task.call); undo != nullptr && undo->stage == UndoStage::AwaitsAnswer) {
    return releaseUndo(task.call);
  }
  if (result.kind == ApplyResult::Kind::Unknown) {
    backOff_.noteFailure(slow.call, result.error);
    options_.log(LogLevel::Warning, "call_failed", fmt::format("{}: {}", withoutStop(slow.call), result.error));
  }
  news_.answers.push_back({slow.call, std::move(result)});
}

void Broker::concludeUndo(std::uint64_t id, const ApplyResult& result) {
  if (result.kind == ApplyResult::Kind::Passed) return removeUndo(id);
  UndoQueue::Undo& undo = *undos_.find(id);
  undo.failure = result.error;
  undos_.restUntil(id, Clock::now() + pauseAfter(++undo.attempts, options_.firstBackOff));
  options_.log(LogLevel::Warning, "undo_failed", fmt::format("{}: {}", withoutStop(undo.call), result.error));
}

void Broker::removeUndo(std::uint64_t id) {
  undos_.remove(id, news_.clearedObstacles);
  if (journal_.stores()) journal_.appendOptional({.calls = {{id, std::nullopt}}});
}

void Broker::release(const Staged& staged) {
  if (staged.applies.empty() && staged.undos.empty()) return;
  const Lock lock(mutex_);
  if (closed_) return;
  for (const std::uint64_t id : staged.applies) {
    if (const auto slow = slow_.find(id); slow != slow_.end()) unsent_[slow->second.call.name].insert(id);
  }
  for (const std::uint64_t id : staged.undos) releaseUndo(id);
  dispatch();
}

/// The undo of a slow call waits for its answer, and is needless if the call was never sent or was refused.
void Broker::releaseUndo(std::uint64_t id) {
  UndoQueue::Undo& undo = *undos_.find(id);
  if (const auto found = slow_.find(id); found != slow_.end()) {
    if (found->second.worker != 0 && !found->second.answer) {
      undo.stage = UndoStage::AwaitsAnswer;
      return;
    }
    const SlowCall slow = std::move(slow_.extract(found).mapped());
    if (!slow.maybeSent || (slow.answer && slow.answer->kind == ApplyResult::Kind::Refused)) return removeUndo(id);
    if (slow.answer) undo.call.outputs = slow.answer->outputs;
    undo.worker = slow.worker;
  }
  if (undo.attempts == 0) return undos_.makeReady(id);
  undos_.restUntil(id, Clock::now() + pauseAfter(undo.attempts, options_.firstBackOff));
}

/// After any change: sends what can be sent, and wakes whoever has to know.
void Broker::dispatch() {
  undos_.dispatch(Clock::now(), [this](const UndoQueue::Undo& undo) {
    return roster_.send({undo.call, true, undo.async ? options_.asyncTimeout : options_.callTimeout, undo.worker}) != 0;
  });
  for (auto& [external, ids] : unsent_) {
    for (; !ids.empty(); ids.erase(ids.begin())) {
      const auto found = slow_.find(*ids.begin());
      if (found == slow_.end()) continue;
      SlowCall& slow = found->second;
      slow.worker = roster_.send({slow.call, false, options_.asyncTimeout});
      if (slow.worker == 0) break;
      slow.maybeSent = true;
    }
  }
  std::erase_if(unsent_, [](const auto& entry) { return entry.second.empty(); });
  if (std::min({roster_.nextDeadline(), undos_.nextDeadline(), backOff_.nextDeadline()}) < alarm_) {
    deadlineMoved_.notify_all();
  }
  if (!news_.answers.empty() || !news_.clearedObstacles.empty()) onNews_();
}

void Broker::keepTime() {
  for (Lock lock(mutex_); !closed_;) {
    const Clock::time_point now = Clock::now();
    for (const Task task : roster_.expire(now)) {
      // The engine keeps the time of the task that it waits for.
      if (!awaited_ || awaited_->task != task) conclude(task, {ApplyResult::Kind::Unknown, {}, "it timed out"});
    }
    backOff_.expire(now, news_.clearedObstacles);
    dispatch();
    alarm_ =
        std::min({roster_.nextDeadline(), undos_.nextDeadline(), backOff_.nextDeadline(), now + std::chrono::hours(1)});
    deadlineMoved_.wait_until(lock, alarm_);
  }
}

void Broker::close(const std::string& reason) {
  {
    const Lock lock(mutex_);
    if (closed_) return;
    closed_ = reason;
    roster_.dropAll(reason);
    deadlineMoved_.notify_all();
  }
  timer_.join();
}

std::string Broker::whyUnfinished(const UndoQueue::Undo& undo) const {
  if (undo.stage == UndoStage::AwaitsAnswer) return "it waits for the answer to its call";
  if (undos_.holdsUp(undo.call.id)) return "it follows the undo of a newer call";
  if (!roster_.serves(undo.call.name)) return unserved(undo.call.name);
  return undo.failure.empty() ? "it is under way" : undo.failure;
}

void Broker::describe(ServiceStatus& status) {
  const Lock lock(mutex_);
  if (awaited_) status.waitingFor = (awaited_->task.undo ? "undo " : "apply ") + awaited_->call->toString();
  std::map<std::string, ServiceStatus::External> externals;
  for (const ServiceStatus::External& declared : status.externals) externals[declared.name];
  for (const auto& [name, workers] : roster_.counts()) externals[name].workers = workers;
  for (const auto& [id, slow] : slow_) ++externals[slow.call.name].openCalls;
  status.externals.clear();
  for (const auto& [name, external] : externals)
    status.externals.push_back({name, external.workers, external.openCalls});
  status.undoCount = undos_.all().size();
  for (const auto& [id, undo] : undos_.all()) {
    if (status.undos.size() == ServiceStatus::kMostListed) break;
    status.undos.push_back({undo.call, undo.attempts, whyUnfinished(undo)});
  }
}

}  // namespace retex::txn
