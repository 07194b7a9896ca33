#pragma once

#include <vector>

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// Finds the plain rules that negate or count what they may conclude, and splits each in two. A transaction of kind
/// `Default` decides which matches are granted, and a plain rule concludes from the granted ones. Only the negation
/// then costs instances: support through the rule's patterns stays exact and cheap, in cycles too.
///
/// Afterwards the plain rules are stratified.
void breakNegativeCycles(const CompileContext& context, std::vector<CheckedRule>& rules);

constexpr std::uint32_t kLastStratum = 1U << 30;
/// Gives each rule an even `stratum`, above those of all that it negates or counts.
void numberStrata(Terms& terms, std::span<CheckedRule> rules);

}  // namespace retex::rete
