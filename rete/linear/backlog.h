#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "rete/linear/bag.h"

namespace retex::rete::linear {

/// The matches at one node that rules have found and not yet fired. A rule has those of one row at a time, and their
/// bags are pinned meanwhile. Only a rule of higher priority can interrupt it, so the rules form a stack.
class Backlog {
 public:
  /// `plan` fires the match.
  void add(std::uint32_t rule, std::uint32_t plan, std::span<const Held> match);
  /// Fills `held` with the rule's oldest match whose rows are all live, and gives its plan. `kNone` if none is left.
  std::uint32_t take(std::uint32_t rule, std::span<Held> held);

 private:
  struct Matches {
    struct Pin {
      Bag* bag;
      std::uint32_t before;
    };

    std::uint32_t rule;
    std::uint32_t plan;
    std::vector<Pin> pins;            ///< By level.
    std::vector<std::uint32_t> rows;  ///< By match, then by level.
    std::size_t next = 0;
  };

  [[nodiscard]] bool has(std::uint32_t rule) const { return !stack_.empty() && stack_.back().rule == rule; }

  std::vector<Matches> stack_;
};

}  // namespace retex::rete::linear
