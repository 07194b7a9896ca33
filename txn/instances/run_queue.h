#pragma once

#include <vector>

#include "txn/instances/instances.h"

namespace retex::txn {

/// The waiting instances that have to run, oldest first: by age, then by rule, then by the values of their keys.
class RunQueue {
 public:
  explicit RunQueue(Instances& instances) : instances_(instances) {}

  /// `now` is the age of an instance that has not matched yet. Does nothing if the instance is in line.
  void push(InstanceId id, std::uint64_t now);
  InstanceId pop();
  [[nodiscard]] bool runsBefore(InstanceId left, InstanceId right) const {
    return isYounger(entryOf(right, Instance::kUnmatched), entryOf(left, Instance::kUnmatched));
  }
  [[nodiscard]] bool empty() const { return heap_.empty(); }
  void clear() { reset(heap_); }

 private:
  struct Entry {
    std::uint64_t age;
    const Script* script;
    rete::RowId key;
    InstanceId id;
  };

  [[nodiscard]] Entry entryOf(InstanceId id, std::uint64_t now) const {
    return {std::min(instances_[id].age, now), &instances_.scriptOf(id), instances_[id].key.row, id};
  }
  [[nodiscard]] bool isYounger(const Entry& left, const Entry& right) const;

  Instances& instances_;
  std::vector<Entry> heap_;
};

}  // namespace retex::txn
