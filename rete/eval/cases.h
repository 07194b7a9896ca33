#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>

#include "rete/eval/plan.h"

namespace retex::rete {

/// The children of a `Switch`: operations that differ only in constants, by the hash of those. The switch leaves out
/// those that cannot pass, and the others run as they would without it.
struct Cases {
  using Ops = boost::container::small_vector<const Op*, 1>;

  std::vector<std::uint32_t> columns;  ///< Those of the switch's table in which they have their constants.
  boost::unordered_flat_map<std::uint64_t, Ops> byHash;
};

/// Puts each large group of such siblings behind a switch. They are tests of one value for equality with a constant, or
/// probes of one table.
void addSwitches(const Terms& terms, Plans& plans, std::deque<Op>& ops, std::list<Cases>& cases);

}  // namespace retex::rete
