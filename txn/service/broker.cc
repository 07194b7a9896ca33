// The broker's side that faces the engine.
#include "txn/service/broker.h"

#include <fmt/format.h>

#include "rete/program/functor.h"
#include "txn/outside/call_text.h"

namespace retex::txn {
namespace {

std::string encodeOpen(const Call& call, const Courier::Context& context) {
  return UnfinishedCall{call, false, true, context.followers()}.encode();
}

std::string timeOutObstacle(const std::string& external) {
  return fmt::format("a call of '{}' has just timed out", external);
}

}  // namespace

Broker::Broker(const ServiceOptions& options, Journal& journal, std::function<void()> onNews)
    : options_(options), journal_(journal), onNews_(std::move(onNews)), backOff_(options.firstBackOff), timer_([this] {
        keepTime();
      }) {}

Broker::~Broker() { close({}); }

void Broker::restoreUndos(std::vector<UnfinishedCall> calls) {
  const Lock lock(mutex_);
  std::uint64_t previousOpen = 0;
  for (UnfinishedCall& call : calls) {
    const std::uint64_t id = call.call.id;
    const bool open = std::exchange(call.open, false);
    // An instance that was only trusted left no trace of what it rested on, so these go strictly newest first.
    if (open && previousOpen != 0) call.followers.push_back(previousOpen);
    undos_.add({std::move(call), UndoQueue::Undo::Stage::Staged, false});
    if (open) {
      staged_.undos.push_back(previousOpen = id);
    } else {
      undos_.makeReady(id);
    }
  }
}

void Broker::restorePending(Call call) {
  const Lock lock(mutex_);
  const std::uint64_t id = call.id;
  unsent_[call.name].insert(id);
  slow_[id] = {std::move(call), true};
}

std::string Broker::unserved(const std::string& external) { return fmt::format("no worker serves '{}'", external); }

std::string Broker::externalObstacle(const std::string& external) const {
  if (aborted_ || !roster_.serves(external)) return unserved(external);
  return timedOut_.contains(external) ? timeOutObstacle(external) : std::string();
}

std::string Broker::callObstacle(const Call& call) const {
  std::string obstacle = undos_.obstacleTo(call);
  if (obstacle.empty()) obstacle = backOff_.obstacleTo(call);
  return obstacle.empty() ? externalObstacle(call.name) : obstacle;
}

std::string Broker::obstacleTo(const std::string& external) {
  const Lock lock(mutex_);
  return externalObstacle(external);
}

std::string Broker::obstacleTo(const Call& call) {
  const Lock lock(mutex_);
  return callObstacle(call);
}

/// Gives the fault, if it is not on disk.
std::string Broker::storeOpen(Lock& lock, const Call& call, const Context& context) {
  if (!journal_.stores() || !open_.insert(call.id).second) return {};
  Write write = std::exchange(lateWrite_, {});
  write.calls[call.id] = encodeOpen(call, context);
  lock.unlock();
  std::string fault = journal_.appendAndWait(std::move(write));
  lock.lock();
  return fault;
}

/// `worker` is the preferred one, and then the one that got it. 0: none did.
ApplyResult Broker::sendAndWait(Lock& lock, const Call& call, bool undo, WorkerId& worker) {
  worker = aborted_ ? 0 : roster_.send({call, undo, options_.callTimeout, worker, true});
  if (worker == 0) return {ApplyResult::Kind::Unknown, {}, "its worker has gone"};
  awaited_ = {{call.id, undo}, &call};
  const bool inTime = answered_.wait_for(lock, options_.callTimeout, [this] { return awaited_->result || aborted_; });
  const Awaited awaited = *std::exchange(awaited_, std::nullopt);
  roster_.finish(worker, awaited.task);
  if (awaited.result) return *awaited.result;
  if (!inTime) timedOut_.insert(call.name);
  return {ApplyResult::Kind::Unknown, {}, inTime ? "the daemon is stopping" : "it timed out"};
}

Courier::Reply Broker::apply(const Call& call, const Context& context) {
  Lock lock(mutex_);
  if (std::string obstacle = callObstacle(call); !obstacle.empty()) return {Reply::Kind::Blocked, {}, obstacle};
  if (context.async) {
    slow_[call.id] = {call};
    staged_.applies.push_back(call.id);
    return {Reply::Kind::Pending};
  }
  if (const std::string fault = storeOpen(lock, call, context); !fault.empty()) {
    throw rete::EvaluationError(fmt::format("the intent to call {} cannot be stored: {}", withoutStop(call), fault));
  }
  WorkerId worker = 0;
  ApplyResult result = sendAndWait(lock, call, false, worker);
  if (worker == 0 || result.kind == ApplyResult::Kind::Refused) {
    open_.erase(call.id);
    if (journal_.stores()) lateWrite_.calls[call.id] = std::nullopt;
    return worker == 0 ? Reply{Reply::Kind::Blocked, {}, externalObstacle(call.name)} : Reply{Reply::Kind::Refused};
  }
  if (result.kind == ApplyResult::Kind::Unknown) {
    unknown_[call.id] = worker;
    backOff_.noteFailure(call, result.error);
    dispatch();
    return {Reply::Kind::Unknown, {}, result.error};
  }
  if (journal_.stores() && !result.outputs.empty()) {
    lateWrite_.calls[call.id] = encodeOpen({call.id, call.name, call.inputs, result.outputs}, context);
  }
  return {Reply::Kind::Passed, std::move(result.outputs)};
}

void Broker::reject(const Call& call, const std::string& cause) {
  const Lock lock(mutex_);
  unknown_.emplace(call.id, 0);
  backOff_.noteFailure(call, cause);
  dispatch();
}

void Broker::undo(const Call& call, const Context& context) {
  Lock lock(mutex_);
  if (std::ranges::binary_search(staged_.applies, call.id)) {
    slow_.erase(call.id);
    return;
  }
  UndoQueue::Undo undo{{call, context.async}};
  if (const auto unknown = unknown_.find(call.id); unknown != unknown_.end()) {
    undo.worker = unknown->second;
  } else if (!context.async && !undos_.holdsUp(call.id) && externalObstacle(call.name).empty() &&
             storeOpen(lock, call, context).empty()) {
    const ApplyResult result = sendAndWait(lock, call, true, undo.worker);
    if (result.kind == ApplyResult::Kind::Passed) return;
    undo.retractable = undo.worker == 0;
    undo.attempts = 1;
    undo.failure = result.error;
    options_.log(LogLevel::Warning, "undo_failed", fmt::format("{}: {}", withoutStop(call), result.error));
  }
  undo.followers = context.followers();
  undos_.add(std::move(undo));
  staged_.undos.push_back(call.id);
}

bool Broker::retractUndo(std::uint64_t call) {
  const Lock lock(mutex_);
  const UndoQueue::Undo* undo = undos_.find(call);
  if (undo == nullptr || !undo->retractable) return false;
  undos_.remove(call, news_.clearedObstacles);
  dispatch();
  return true;
}

Broker::Staged Broker::finishCommit(Write& write) {
  const Lock lock(mutex_);
  write.calls = std::exchange(lateWrite_.calls, {});
  for (const std::uint64_t id : std::exchange(open_, {})) write.calls[id] = std::nullopt;
  Staged staged = std::exchange(staged_, {});
  std::erase_if(staged.undos, [this](std::uint64_t id) { return undos_.find(id) == nullptr; });
  std::ranges::sort(staged.undos);
  staged.undos.erase(std::unique(staged.undos.begin(), staged.undos.end()), staged.undos.end());
  for (const std::uint64_t id : staged.undos) {
    UndoQueue::Undo& undo = *undos_.find(id);
    undo.retractable = false;
    if (journal_.stores()) write.calls[id] = undo.encode();
  }
  unknown_.clear();
  if (!timedOut_.empty()) {
    for (const std::string& external : std::exchange(timedOut_, {}))
      news_.clearedObstacles.push_back(timeOutObstacle(external));
    dispatch();
  }
  return staged;
}

Broker::News Broker::takeNews() {
  const Lock lock(mutex_);
  return std::exchange(news_, {});
}

void Broker::forget(std::uint64_t call) {
  const Lock lock(mutex_);
  if (undos_.find(call) == nullptr) slow_.erase(call);
}

void Broker::abort() {
  const Lock lock(mutex_);
  aborted_ = true;
  answered_.notify_all();
}

}  // namespace retex::txn
