#pragma once

#include <optional>

#include "rete/compile/checked_rule.h"

// Finds the temporal conditions of a parsed rule. A parser cannot: `next(f(?x))` is a pattern or a call if any loaded
// file declares `next`, or if a builtin has that name.
namespace retex::rete {

/// Of a rule or a goal as it was parsed, and of the rules nested in it.
bool hasTemporalCondition(const CompileContext& context, const Rule& rule);

/// The rule with each temporal condition as a `Conjunction` of `Temporal` steps, none of which is nested in another. In
/// their operands, the local variables are hidden. Nothing if no step has a temporal name. Throws `Error`.
std::optional<Rule> settleTemporalConditions(const CompileContext& context, const Rule& rule);

}  // namespace retex::rete
