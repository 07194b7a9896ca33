// The part of the scheduler that hears from the outside.
#include <algorithm>

#include "txn/instances/scheduler.h"

namespace retex::txn {

bool Scheduler::stands(Term call, std::uint64_t application) const {
  return std::ranges::any_of(instances_.watches.watchers(Watches::keyOfCall(call)), [&](InstanceId id) {
    return std::ranges::count(instances_[id].calls, application, &CallRecord::id) != 0;
  });
}

std::vector<InstanceId> Scheduler::blockedBy(std::span<const Term> obstacles) const {
  std::vector<InstanceId> ids;
  for (const Term obstacle : obstacles) {
    std::ranges::copy(instances_.watches.watchers(Watches::keyOfObstacle(obstacle)), std::back_inserter(ids));
  }
  std::ranges::sort(ids, [this](InstanceId left, InstanceId right) { return queue_.runsBefore(left, right); });
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

void Scheduler::hear(const Notice& notice) {
  if (notice.kind != Notice::Kind::Cleared) {
    for (const InstanceId id : instances_.watches.watchers(Watches::keyOfCall(notice.call))) hearOfCall(id, notice);
  } else if (instances_.holds(notice.instance)) {
    answered_.insert(answered_.begin(), notice.instance);
  } else {
    audit_.woken.push_back(notice.instance);
  }
}

void Scheduler::hearOfCall(InstanceId id, const Notice& notice) {
  const auto isRefusal = [&](const CallRecord& answer) { return answer.call == notice.call && !answer.outputs; };
  const auto isMeant = [&](const CallRecord& record) {
    return record.call == notice.call && (notice.application == 0 ? !record.pending : record.id == notice.application);
  };
  if (notice.kind == Notice::Kind::Allowed) {
    if (std::erase_if(instances_.edit(id).answers, isRefusal) != 0) audit_.woken.push_back(id);
    return;
  }
  if (std::ranges::none_of(instances_[id].calls, isMeant)) return;
  Instance& instance = instances_.edit(id);
  CallRecord& last = instance.calls.back();
  if (notice.kind == Notice::Kind::Answered) {
    last.pending = false;
    last.outputs = notice.outputs;
    instance.remember(last);
    instances_.outside.noteAnswer(last);
    std::vector<InstanceId>& line = last.outputs ? answered_ : turnedDown_;
    line.insert(line.begin(), id);
    if (!last.outputs) instance.calls.pop_back();
    return;
  }
  if (notice.kind == Notice::Kind::Failed) {
    last.pending = false;  // With no outputs either, no instance takes it over, so it is undone.
  } else {
    std::erase_if(instance.calls, isMeant);
  }
  if (notice.kind == Notice::Kind::Revoked) instance.remember({notice.call});
  audit_.doubt(id, Audit::kDoomed);
}

void Scheduler::renumber(const CallRecord& before, const CallRecord& after) {
  instances_.watches.forEachWatcher(Watches::keyOfCall(before.call), [&](InstanceId id, const Interest&) {
    for (CallRecord& record : instances_.edit(id).calls) {
      if (record.id == before.id) record.id = after.id;
    }
  });
}

}  // namespace retex::txn
