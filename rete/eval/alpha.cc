#include "rete/eval/alpha.h"

#include <algorithm>

namespace retex::rete {

void AlphaNodes::add(const Op& start, Plans& plans) {
  std::vector<std::uint32_t> columns;
  std::uint64_t hash = 0;
  for (const Unifier::Pair& check : start.unifier.checks) {
    if (!plans.isConstant(check.reg)) continue;
    columns.push_back(check.column);
    hash = mixHash(hash, plans.registers()[check.reg].value());
  }
  if (columns.empty()) return general_.push_back(&start);
  const auto found = std::ranges::find(special_, columns, &Special::columns);
  (found == special_.end() ? special_.emplace_back(Special{columns, {}}) : *found).byHash[hash].push_back(&start);
}

}  // namespace retex::rete
