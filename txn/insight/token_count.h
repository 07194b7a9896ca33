#pragma once

#include <deque>
#include <vector>

#include "txn/insight/solver.h"

namespace retex::txn {

/// Counts the tokens of each node, by joining down from the alpha nodes.
class TokenCounter {
 public:
  struct Tokens {
    std::uint64_t count = 0;
    bool more = false;
    std::vector<std::string> sample;
  };

  TokenCounter(Instances& instances, const rete::Compiled& compiled);

  /// By node. `work` is shared out among the alpha nodes, and what is left of it stays there.
  std::vector<Tokens> count(std::size_t sampleSize, std::uint64_t& work);
  /// The compiled outline with these tokens.
  [[nodiscard]] Outline outlineWith(std::vector<Tokens> tokens) const;
  /// Its tokens are instances, not matches.
  [[nodiscard]] bool countsInstances(std::size_t node) const { return nodes_[node].ofInstances; }

 private:
  struct Node {
    Action action;  ///< Unless it is a terminal.
    std::vector<Action> head;
    std::vector<std::size_t> children;
    std::vector<std::pair<std::string, std::uint32_t>> variables;
    bool terminal = false;
    bool ofInstances = false;
  };

  bool descend(std::size_t node, Values& bindings);
  void note(std::size_t node, const Values& bindings);
  void giveUp(std::size_t node);
  void countInstances();

  Instances& instances_;
  const rete::Compiled& compiled_;
  Solver solver_{instances_};
  std::deque<rete::Step> steps_;
  std::vector<Node> nodes_;
  std::vector<std::size_t> roots_;
  std::size_t slotCount_ = 0;
  std::size_t sampleSize_ = 0;
  std::vector<Tokens> tokens_;
};

}  // namespace retex::txn
