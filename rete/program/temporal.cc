#include "rete/program/temporal.h"

#include <fmt/format.h>

#include <algorithm>

namespace retex::rete {

std::optional<TemporalOperator> temporalOperatorNamed(std::string_view name) {
  const auto* found = std::ranges::find(kTemporalNames, name);
  if (found == kTemporalNames.end()) return std::nullopt;
  return static_cast<TemporalOperator>(found - kTemporalNames.begin());
}

bool alwaysMatches(TemporalOperator op, std::size_t operand) {
  return op != TemporalOperator::Precedes && (op != TemporalOperator::Until || operand == 1);
}

std::string Clock::relation(Role role) const {
  constexpr std::array kRoles{"running", "fresh", "unbroken", "reached", "true", "held"};
  return fmt::format("clock {} {}", id, kRoles.at(static_cast<std::size_t>(role)));
}

}  // namespace retex::rete
