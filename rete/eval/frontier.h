#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "rete/compile/dependencies.h"
#include "rete/store/table.h"
#include "retex/demand.h"

namespace retex::rete {

/// The questions of a search that are yet to be taken up.
class Frontier {
 public:
  /// Lower is sooner.
  using Estimate = std::function<double(FactRef question)>;
  struct Entry {
    double order;
    std::uint64_t age;
    FactRef question;
    Priority priority;
  };

  Frontier(Strategy strategy, Estimate estimate) : strategy_(strategy), estimate_(std::move(estimate)) {}

  [[nodiscard]] bool empty() const { return heap_.empty(); }
  void add(FactRef question, Priority priority) {
    const auto age = static_cast<double>(++added_);
    double order = strategy_ == Strategy::Depth ? -age : age;
    if (strategy_ == Strategy::Cost) order = estimate_(question) + age * kAgeing;
    heap_.push_back({order, added_, question, priority});
    std::ranges::push_heap(heap_, later);
  }
  Entry take() {
    std::ranges::pop_heap(heap_, later);
    const Entry entry = heap_.back();
    heap_.pop_back();
    return entry;
  }

 private:
  /// So that an endless line of cheap questions cannot keep a dear one waiting for ever.
  static constexpr double kAgeing = 1e-3;
  static bool later(const Entry& left, const Entry& right) {
    return std::tie(left.order, left.age) > std::tie(right.order, right.age);
  }

  Strategy strategy_;
  Estimate estimate_;
  std::vector<Entry> heap_;
  std::uint64_t added_ = 0;
};

}  // namespace retex::rete
