#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "rete/compile/compile.h"

// What the planner has to know of all rules before it plans one.
namespace retex::rete::linear {

inline bool isPattern(const Step& step) { return step.kind == Step::Kind::Match || step.kind == Step::Kind::Consume; }

struct Survey {
  /// A rule with patterns. A fact that it would consume and derive again as it was is only read.
  struct Form {
    std::size_t source;
    std::vector<Step> body;
    std::vector<Step> head;
    bool consumes = false;
    /// It consumes nothing, and one firing can change what should follow it. So the matches of a row fire one by one.
    bool yields = false;
    std::set<std::string> readByLoops;  ///< By the comprehensions and aggregates of its head, at any depth.

    [[nodiscard]] bool selects() const { return body[0].kind == Step::Kind::Select; }
  };

  std::vector<Form> rules;  ///< By priority.
  std::vector<std::size_t> axioms;
  /// The predicates whose facts gain nothing from waiting together: every pattern of one consumes it, and is the only
  /// such pattern in the body of a rule without a selector.
  std::set<std::string> fleeting;
};

Survey surveyOf(std::span<const LinearRule> rules);

}  // namespace retex::rete::linear
