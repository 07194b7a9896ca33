#include "txn/instances/settling.h"

#include <algorithm>
#include <map>
#include <set>

namespace retex::txn {
namespace {

using Edges = std::map<InstanceId, std::vector<InstanceId>>;

/// Visits each instance that can be reached, with the first of `starts` that reaches it.
template <class Next, class Visit>
void reach(const std::vector<InstanceId>& starts, const Next& next, const Visit& visit) {
  std::set<InstanceId> met;
  for (const InstanceId start : starts) {
    for (std::vector<InstanceId> open{start}; !open.empty();) {
      const InstanceId id = open.back();
      open.pop_back();
      if (!met.insert(id).second) continue;
      visit(id, start);
      std::ranges::copy(next(id), std::back_inserter(open));
    }
  }
}

}  // namespace

SettlePlan planSettling(const Instances& instances, Review& review, const std::vector<InstanceId>& wanted) {
  const auto sequenceOf = [&](InstanceId id) { return instances[id].sequence; };
  Edges below;
  Edges above;
  std::vector<InstanceId> paused;
  const auto foundations = [&](InstanceId id) { return below[id]; };
  reach(wanted, foundations, [&](InstanceId id, InstanceId) {
    if (instances[id].paused()) return paused.push_back(id);
    below[id] = review.foundations(id);
    for (const InstanceId foundation : below[id]) above[foundation].push_back(id);
  });

  // The newest is likely to be answered last, which spares the others a needless second look.
  std::ranges::sort(paused, std::greater(), sequenceOf);
  std::map<InstanceId, InstanceId> waitsFor;
  reach(
      paused, [&](InstanceId id) { return above[id]; }, [&](InstanceId id, InstanceId start) { waitsFor[id] = start; });

  SettlePlan plan;
  std::vector<InstanceId> unhindered;
  for (const InstanceId id : wanted) {
    if (const auto found = waitsFor.find(id); found != waitsFor.end()) {
      plan.deferred.emplace_back(*found);
    } else {
      unhindered.push_back(id);
    }
  }
  reach(unhindered, foundations, [&](InstanceId id, InstanceId) { plan.ready.push_back(id); });
  std::ranges::sort(plan.ready, {}, sequenceOf);
  return plan;
}

}  // namespace retex::txn
