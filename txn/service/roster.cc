#include "txn/service/roster.h"

#include <algorithm>

namespace retex::txn {

WorkerId Roster::add(WorkerLink link) {
  std::vector<std::string>& externals = link.externals;
  std::ranges::sort(externals);
  externals.erase(std::unique(externals.begin(), externals.end()), externals.end());
  for (const std::string& external : externals) ++counts_[external];
  members_[++lastId_].link = std::move(link);
  return lastId_;
}

std::vector<Task> Roster::remove(WorkerId id) {
  std::vector<Task> lost;
  const auto member = members_.extract(id);
  if (member.empty()) return lost;
  for (const std::string& external : member.mapped().link.externals) {
    if (--counts_[external] == 0) counts_.erase(external);
  }
  for (const auto& [task, deadline] : member.mapped().tasks) {
    deadlines_.erase({deadline, {id, task}});
    lost.push_back(task);
  }
  return lost;
}

void Roster::dropAll(const std::string& reason) {
  for (const auto& [id, member] : members_) member.link.dropped(reason);
  members_.clear();
  counts_.clear();
  deadlines_.clear();
}

WorkerId Roster::send(const Order& order) {
  WorkerId best = 0;
  for (const auto& [id, member] : members_) {
    if (!std::ranges::binary_search(member.link.externals, order.call.name)) continue;
    if (best == 0 || id == order.preferred || member.tasks.size() < members_[best].tasks.size()) best = id;
    if (id == order.preferred) break;
  }
  if (best == 0 || (!order.urgent && members_[best].tasks.size() >= kMostTasks)) return 0;
  Member& member = members_[best];
  const Task task{order.call.id, order.undo};
  deadlines_.insert({member.tasks[task] = Clock::now() + order.timeout, {best, task}});
  (order.undo ? member.link.undo : member.link.apply)(order.call);
  return best;
}

bool Roster::finish(WorkerId id, Task task) {
  const auto member = members_.find(id);
  if (member == members_.end()) return false;
  const auto held = member->second.tasks.extract(task);
  if (!held.empty()) deadlines_.erase({held.mapped(), {id, task}});
  return !held.empty();
}

std::vector<Task> Roster::expire(Clock::time_point now) {
  std::vector<Task> late;
  while (nextDeadline() <= now) {
    const auto [id, task] = deadlines_.begin()->second;
    finish(id, task);
    late.push_back(task);
  }
  return late;
}

}  // namespace retex::txn
