#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// How many facts the data files give each relation.
using FactCounts = std::map<std::string, std::uint64_t, std::less<>>;

/// Warns of what compiles but is probably a mistake: a join with no shared variable, a rule that can never fire, and a
/// relation that nothing fills. Without `data`, one warning with no place lists such relations, as the inputs.
std::vector<Diagnostic> advise(Terms& terms, std::span<const CheckedRule* const> rules,
                               const std::optional<FactCounts>& data);

}  // namespace retex::rete
