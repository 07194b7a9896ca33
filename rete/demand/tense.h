#pragma once

#include <vector>

#include "rete/demand/demand.h"

// History has the facts of eager relations, and those that are *given* to the others: from outside, or by eager rules.
// The rest is computed again when somebody asks about the past.
namespace retex::rete {

/// Has the `statedOf` each relation that runs on demand keep what is given to it.
void stateGivenFacts(const Schema& schema, std::span<CheckedRule> rules, Demand& demand);

/// Leaves the rules that run on demand, and makes each look at any relation a question, for history to answer. No
/// policy keeps a memo afterwards.
void turnToThePast(const CompileContext& context, std::vector<CheckedRule>& rules, Policies& policies);

}  // namespace retex::rete
