#pragma once

#include <string>
#include <vector>

#include "txn/cluster/member.h"

namespace retex::tools {

/// All ranks call it together. Rank 0 gets the lines of `--stats`: totals, and a table with a row for each rank.
std::vector<std::string> gatherStats(txn::Rounds& rounds, txn::Member& member, double seconds);

}  // namespace retex::tools
