#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "rete/program/functor.h"
#include "rete/program/steps.h"

namespace retex::rete {

/// The order in which a rule's flat steps run for one kind of question. Each step asks with what those before it bind.
struct CallOrder {
  struct Choices {
    Variables given;
    Variables ofRule;  ///< All variables that are local to no step.
    /// If set, a pattern may go before others of which less is known. This says whether the pattern's rules need
    /// arguments, so that it must not.
    std::function<bool(const Step& pattern)> needsArguments;
    const Functors* inverses = nullptr;  ///< If set, a builtin may be solved for an input as a last resort.
  };

  /// Filters run as early as they can. Any other builtin stays behind the steps that are written before it, since
  /// those may guard it. A pattern waits for what an earlier builtin computes.
  CallOrder(std::vector<Step> body, const Choices& choices);

  std::vector<Step> steps;
  Variables bound;
  std::optional<Expr> missing;  ///< If set, the other steps cannot run without this variable.
};

}  // namespace retex::rete
