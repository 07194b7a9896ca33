#include "txn/instances/oscillation.h"

#include "txn/instances/pool.h"

namespace retex::txn {

void OscillationGuard::visit(std::uint64_t pushedHash) {
  if (++rounds_ <= kUncheckedRounds) return;
  Visits& visits = visits_.try_emplace(holders_ ^ pushedHash, Visits{ended_.size(), 0}).first->second;
  if (++visits.count <= kToleratedVisits) return;
  throw Error(rete::blame("the commit oscillates: transactions keep undoing each other",
                          std::span(ended_).subspan(visits.firstEnded)));
}

void OscillationGuard::clear() {
  rounds_ = 0;
  reset(ended_);
  if (!visits_.empty()) visits_ = {};
}

}  // namespace retex::txn
