#include "rete/eval/faults.h"

#include <fmt/format.h>

namespace retex::rete {

Diagnostic ruleError(const Origin& rule, const Place& place, const std::string& cause) {
  return (place.source ? place : rule.place).error(fmt::format("{}, in rule '{}'", cause, rule.name));
}

FactRef Faults::intern(const Origin& rule, const Place& place, const std::string& cause) {
  const Term text = terms_.string(fmt::format("{} {} {}", rule.name, place.offset, cause));
  const RowId row = table_.intern(&text);
  if (!diagnostics_.contains(row)) diagnostics_.emplace(row, ruleError(rule, place, cause));
  return {table_.id(), row};
}

RowId Faults::first() const {
  RowId first = kNoRow;
  for (const auto& [row, diagnostic] : diagnostics_) {
    if (table_.state(row).supported()) first = std::min(first, row);
  }
  return first;
}

void Faults::throwIfAny() const {
  if (any()) throw Error(diagnostics_.at(first()));
}

}  // namespace retex::rete
