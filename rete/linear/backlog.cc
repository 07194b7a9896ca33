#include "rete/linear/backlog.h"

#include <algorithm>

namespace retex::rete::linear {

void Backlog::add(std::uint32_t rule, std::uint32_t plan, std::span<const Held> match) {
  if (!has(rule)) {
    stack_.push_back({rule, plan});
    for (const Held& held : match) stack_.back().pins.push_back({held.bag, held.bag->pin()});
  }
  for (const auto& [bag, row] : match) stack_.back().rows.push_back((row - bag->row(0)) / bag->stride());
}

std::uint32_t Backlog::take(std::uint32_t rule, std::span<Held> held) {
  if (!has(rule)) return kNone;
  Matches& matches = stack_.back();
  held = held.first(matches.pins.size());
  while (matches.next < matches.rows.size()) {
    for (std::size_t level = 0; level < held.size(); ++level) {
      Bag* bag = matches.pins[level].bag;
      held[level] = {bag, bag->row(matches.rows[matches.next++])};
    }
    if (std::ranges::all_of(held, [](const Held& one) { return *one.row != 0; })) return matches.plan;
  }
  for (auto pin = matches.pins.rbegin(); pin != matches.pins.rend(); ++pin) pin->bag->unpin(pin->before);
  stack_.pop_back();
  return kNone;
}

}  // namespace retex::rete::linear
