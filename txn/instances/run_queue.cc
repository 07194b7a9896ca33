#include "txn/instances/run_queue.h"

#include <algorithm>

namespace retex::txn {

bool RunQueue::isYounger(const Entry& left, const Entry& right) const {
  if (left.age != right.age) return left.age > right.age;
  if (left.script != right.script) return left.script->order > right.script->order;
  const rete::Rows& keys = left.script->keys->rows();
  return std::is_gt(instances_.world.terms.compare(keys.tuple(left.key), keys.tuple(right.key)));
}

void RunQueue::push(InstanceId id, std::uint64_t now) {
  if (instances_[id].scheduled) return;
  Instance& instance = instances_.edit(id);
  heap_.push_back(entryOf(id, now));
  instance.scheduled = true;
  std::ranges::push_heap(heap_, [this](const Entry& left, const Entry& right) { return isYounger(left, right); });
}

InstanceId RunQueue::pop() {
  std::ranges::pop_heap(heap_, [this](const Entry& left, const Entry& right) { return isYounger(left, right); });
  const InstanceId id = heap_.back().id;
  heap_.pop_back();
  instances_.edit(id).scheduled = false;
  return id;
}

}  // namespace retex::txn
