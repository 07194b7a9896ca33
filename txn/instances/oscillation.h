#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "txn/instances/script.h"

namespace retex::txn {

/// Notices a commit that keeps coming back to the same holding instances and pushed facts.
class OscillationGuard {
 public:
  /// An instance began or ceased to hold.
  void toggle(const Script& script, const Values& bindings) {
    holders_ ^= rete::mixHash(rete::hashTuple(view(bindings), script.order), 0);
  }
  /// An instance of this rule is rolled back or made final.
  void note(const Script& script) { ended_.push_back(&script.origin()); }
  /// Before each round of those. Throws `Error`, with the rules that go round.
  void visit(std::uint64_t pushedHash);
  void clear();

 private:
  /// Most commits end before it is worth keeping their states.
  static constexpr std::size_t kUncheckedRounds = 4;
  /// What is waiting and what the outside has said may differ between two visits, so one return proves nothing.
  static constexpr unsigned kToleratedVisits = 3;

  struct Visits {
    std::size_t firstEnded;
    unsigned count;
  };

  std::uint64_t holders_ = 0;
  std::size_t rounds_ = 0;
  std::vector<const rete::Origin*> ended_;
  boost::unordered_flat_map<std::uint64_t, Visits> visits_;
};

}  // namespace retex::txn
