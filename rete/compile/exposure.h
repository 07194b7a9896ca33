#pragma once

#include <span>
#include <vector>

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// How a transaction's own changes can reach one of its conditions.
///
/// Most conditions are neither exposed nor fed. What is visible then tells whether they are true, and watching their
/// patterns is enough. For the others, a change that matters can be hidden behind the instance's own changes, so the
/// instance also watches the supports of every fact in `cone`.
struct Exposure {
  bool exposed = false;  ///< By a later step, by the head, or by an instance that builds on this one.
  bool fed = false;      ///< By an earlier step, whose change is gone while the instance waits.
  bool builds = false;   ///< What it matches, counts or deletes can come from an instance.
  /// Patterns of all that the condition can rest on, itself included. Their variables are the rule's, or nameless.
  std::vector<Step> cone;
};

/// For each rule, and each step of its body. Empty for a plain rule.
std::vector<std::vector<Exposure>> findExposures(Terms& terms, std::span<const CheckedRule> rules);

}  // namespace retex::rete
