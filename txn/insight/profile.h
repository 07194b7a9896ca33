#pragma once

#include <vector>

#include "retex/trace.h"
#include "txn/instances/instances.h"

namespace retex::txn {

/// Empty unless the budget has a profiler.
std::vector<RuleProfile> profileOf(Instances& instances, const rete::Compiled& compiled);

}  // namespace retex::txn
