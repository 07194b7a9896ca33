#include "rete/eval/agenda.h"

#include <algorithm>

namespace retex::rete {

void Agenda::open(std::size_t slot) {
  if (slot >= queues_.size()) queues_.resize(slot + 1);
  open_.push_back(slot);
  std::ranges::push_heap(open_, std::greater());
}

std::optional<Agenda::Turn> Agenda::pop(std::vector<FactRef>& batch) {
  if (open_.empty()) return std::nullopt;
  const std::size_t slot = open_.front();
  auto& [facts, taken] = queues_[slot];
  const std::span<const FactRef> next = std::span(facts).subspan(taken, std::min(kBatchSize, facts.size() - taken));
  batch.assign(next.begin(), next.end());
  taken += next.size();
  if (taken * 2 >= facts.size())
    facts.erase(facts.begin(), facts.begin() + static_cast<std::ptrdiff_t>(std::exchange(taken, 0)));
  if (facts.empty()) {
    if (facts.capacity() > 8 * kBatchSize) facts.shrink_to_fit();
    std::ranges::pop_heap(open_, std::greater());
    open_.pop_back();
  }
  return Turn{static_cast<Priority>(slot / kPhases), static_cast<Phase>(slot % kPhases)};
}

void Agenda::clear() {
  for (const std::size_t slot : open_) queues_[slot] = {};
  open_.clear();
}

}  // namespace retex::rete
