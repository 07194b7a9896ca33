#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "rete/compile/compile.h"
#include "txn/instances/world.h"

namespace retex::txn {

/// Guesses how soon a question will help the goal, for `Strategy::Cost`. Lower is sooner.
///
/// The guess is the cost of the question's cheapest rule, plus the distance of its values from the goal's. A rule costs
/// the sum of its conditions: 1 for one that has facts, and otherwise 1 more than that one's cheapest rule. The
/// distance between values is the number of facts that it takes to link them.
class Estimates {
 public:
  Estimates(const World& world, const rete::Compiled& compiled, Tuple goalValues);

  [[nodiscard]] double of(FactRef question) const;

 private:
  void costRules(const rete::Compiled& compiled);
  [[nodiscard]] double costOfCondition(const rete::Step& step) const;
  void findNeighbours(Tuple goalValues);
  [[nodiscard]] bool hasFacts(const rete::Step& pattern) const;

  const World& world_;
  rete::ShapeIndex shapes_;
  std::vector<double> cheapest_;  ///< By shape.
  boost::unordered_flat_map<std::uint32_t, int> distances_;
};

/// The relation and the pattern that a row of questions asks for.
std::pair<std::string, Values> askedBy(const rete::Store& store, FactRef question);

}  // namespace retex::txn
