#pragma once

#include <functional>
#include <vector>

#include "retex/explanation.h"
#include "txn/engine/reader.h"

namespace retex::txn {

/// What an asker should know about the answers of SNePSLOG.
struct Doubts {
  struct Proposition {
    std::string predicate;
    Values arguments;
  };

  std::vector<Proposition> contradictions;  ///< The first few that are both true and false.
  std::size_t contradictionCount = 0;
  bool cutShort = false;  ///< By the limit on function terms.
};

/// Among the answers, and among the facts that the open commit has touched.
Doubts doubtsMet(const World& world, const rete::Schema& schema, const Reader::Use& use);
Doubts allDoubts(const World& world, const rete::Schema& schema);

/// That of a contradiction has both proofs.
std::vector<Diagnostic> warningsOf(const rete::Terms& terms, const Doubts& doubts,
                                   const std::function<Explanation(const std::string&, const Values&)>& explain);

}  // namespace retex::txn
