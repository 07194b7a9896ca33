#include "txn/service/undo_queue.h"

#include <fmt/format.h>

#include "txn/outside/call_text.h"
#include "txn/service/back_off.h"

namespace retex::txn {

using Stage = UndoQueue::Undo::Stage;

void UndoQueue::add(Undo undo) {
  const std::uint64_t id = undo.call.id;
  // Only older calls follow, so no two undos wait for each other.
  std::erase_if(undo.followers, [id](std::uint64_t follower) { return follower >= id; });
  for (const std::uint64_t follower : undo.followers) ++holds_[follower];
  Arguments& same = byArguments_[argumentsKey(undo.call)];
  if (same.undos++ == 0) {
    same.obstacle = fmt::format("the undo of {} has not finished", withoutStop({0, undo.call.name, undo.call.inputs}));
  }
  undos_.emplace(id, std::move(undo));
}

void UndoQueue::remove(std::uint64_t id, std::vector<std::string>& cleared) {
  const Undo undo = std::move(undos_.extract(id).mapped());
  for (const std::uint64_t follower : undo.followers) {
    if (--holds_[follower] != 0) continue;
    holds_.erase(follower);
    if (const Undo* next = find(follower); next != nullptr && next->stage == Stage::Ready) makeReady(follower);
  }
  const auto same = byArguments_.find(argumentsKey(undo.call));
  if (--same->second.undos == 0) cleared.push_back(std::move(byArguments_.extract(same).mapped().obstacle));
}

UndoQueue::Undo* UndoQueue::find(std::uint64_t id) {
  const auto found = undos_.find(id);
  return found == undos_.end() ? nullptr : &found->second;
}

std::string UndoQueue::obstacleTo(const Call& call) const {
  const auto found = undos_.empty() ? byArguments_.end() : byArguments_.find(argumentsKey(call));
  return found == byArguments_.end() ? std::string() : found->second.obstacle;
}

void UndoQueue::makeReady(std::uint64_t id) {
  Undo& undo = undos_.at(id);
  undo.stage = Stage::Ready;
  ready_[undo.call.name].insert(id);
}

void UndoQueue::restUntil(std::uint64_t id, Clock::time_point end) {
  undos_.at(id).stage = Stage::Resting;
  resting_.emplace(end, id);
}

void UndoQueue::dispatch(Clock::time_point now, const std::function<bool(const Undo&)>& send) {
  while (nextDeadline() <= now) makeReady(resting_.extract(resting_.begin()).value().second);
  for (auto& [external, ids] : ready_) {
    for (; !ids.empty(); ids.erase(ids.begin())) {
      Undo* undo = find(*ids.begin());
      if (undo == nullptr || undo->stage != Stage::Ready || holdsUp(undo->call.id)) continue;
      if (!send(*undo)) break;
      undo->stage = Stage::Sent;
    }
  }
  std::erase_if(ready_, [](const auto& entry) { return entry.second.empty(); });
}

}  // namespace retex::txn
