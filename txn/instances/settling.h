#pragma once

#include <vector>

#include "txn/instances/review.h"

namespace retex::txn {

/// What it takes to settle some instances.
struct SettlePlan {
  /// They and all that they build on, oldest first.
  std::vector<InstanceId> ready;
  /// Those that build on a paused instance, whose call may yet be refused, each with one such instance.
  std::vector<std::pair<InstanceId, InstanceId>> deferred;
};

/// `wanted` are holding.
SettlePlan planSettling(const Instances& instances, Review& review, const std::vector<InstanceId>& wanted);

}  // namespace retex::txn
