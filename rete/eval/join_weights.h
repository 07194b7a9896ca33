#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "rete/eval/plan.h"

namespace retex::rete {

/// Tells each branch of a choice what one of its rows will cost in the joins that follow, from samples of the tables.
/// It does so again when a table has doubled or halved, at a cost that the work in between pays for.
class JoinWeights {
 public:
  explicit JoinWeights(const Plans& plans);

  /// Before facts of this table are matched.
  void noteMoving(const Table& table, std::size_t facts) {
    if (!choices_.empty()) follow(table, facts);
  }
  /// Before a plan from `Plans::whole` runs.
  void weighPlan(const Op& plan) { costOf(plan); }

 private:
  struct Sampled {
    std::size_t rows = 0;
    std::vector<std::pair<ColumnMask, float>> fanOuts;
  };

  void follow(const Table& table, std::size_t facts);
  /// For one token that reaches the operation. It also sets the weights at and below it.
  float costOf(const Op& op);
  float fanOut(const Op& probe);

  std::vector<const Op*> choices_;  ///< The outermost.
  boost::unordered_flat_map<const Table*, Sampled> sampled_;
  bool isStale_ = true;
  std::size_t visited_ = 0;  ///< Operations, at the last weighing.
  std::size_t moved_ = 0;    ///< Facts, since then.
};

}  // namespace retex::rete
