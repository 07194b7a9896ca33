#include "rete/eval/agenda.h"

#include <algorithm>

namespace retex::rete {

bool Agenda::sleeps(std::size_t slot) const {
  const auto priority = static_cast<Priority>(slot / kPhases);
  return !allWoken_ && idle_ != nullptr && priority >= idle_->first && priority < idle_->end() &&
         !woken_.contains(priority);
}

void Agenda::open(std::size_t slot) {
  if (slot >= queues_.size()) queues_.resize(slot + 1);
  if (sleeps(slot)) return asleep_.push_back(slot);
  open_.push_back(slot);
  std::ranges::push_heap(open_, std::greater());
}

void Agenda::push(Priority priority, Phase phase, std::span<const FactRef> facts) {
  if (facts.empty()) return;
  push(priority, phase, facts[0]);
  std::vector<FactRef>& queue = queues_[slotOf({priority, phase})].facts;
  queue.insert(queue.end(), facts.begin() + 1, facts.end());
}

std::optional<Agenda::Turn> Agenda::pop(std::vector<FactRef>& batch, std::size_t most) {
  if (open_.empty()) return std::nullopt;
  return popFrom(open_.front(), batch, most);
}

std::optional<Agenda::Turn> Agenda::popLatest(std::vector<FactRef>& batch) {
  if (open_.empty()) return std::nullopt;
  return popFrom(std::ranges::max(open_), batch);
}

std::optional<Agenda::Turn> Agenda::popMove(std::vector<FactRef>& batch) {
  std::optional<std::size_t> earliest;
  for (const std::size_t slot : open_) {
    const auto phase = static_cast<Phase>(slot % kPhases);
    if (phase == Phase::Fall || phase == Phase::Rise) earliest = std::min(slot, earliest.value_or(slot));
  }
  if (!earliest) return std::nullopt;
  return popFrom(*earliest, batch);
}

Agenda::Turn Agenda::popFrom(std::size_t slot, std::vector<FactRef>& batch, std::size_t most) {
  auto& [facts, taken, kept] = queues_[slot];
  const std::span<const FactRef> next = std::span(facts).subspan(taken, std::min(most, facts.size() - taken));
  batch.resize(next.size());
  std::ranges::copy(next, batch.begin());
  taken += next.size();
  if (taken * 2 >= facts.size())
    facts.erase(facts.begin(), facts.begin() + static_cast<std::ptrdiff_t>(std::exchange(taken, 0)));
  if (facts.empty()) {
    // A large buffer is likely to be filled again in this commit, and a huge one is not.
    if (facts.capacity() > 128 * kBatchSize) facts.shrink_to_fit();
    if (facts.capacity() > 8 * kBatchSize && std::ranges::find(large_, slot) == large_.end()) large_.push_back(slot);
    if (slot == open_.front()) {
      std::ranges::pop_heap(open_, std::greater());
      open_.pop_back();
    } else {
      std::erase(open_, slot);
      std::ranges::make_heap(open_, std::greater());
    }
  }
  return turnOf(slot);
}

void Agenda::wake(Priority priority) {
  if (!sleeps(slotOf({priority, Phase::Fall}))) return;
  woken_.insert(priority);
  for (std::vector<Priority> todo{priority}; !todo.empty();) {
    const std::vector<Priority>& feeders = idle_->feeders[(todo.back() - idle_->first) / 2];
    todo.pop_back();
    std::ranges::copy_if(feeders, std::back_inserter(todo), [this](Priority one) { return woken_.insert(one).second; });
  }
  openWoken();
}

void Agenda::wakeAll() {
  allWoken_ = true;
  openWoken();
}

void Agenda::openWoken() {
  for (std::size_t at = asleep_.size(); at-- > 0;) {
    const std::size_t slot = asleep_[at];
    if (sleeps(slot)) continue;
    Queue& queue = queues_[slot];
    const std::span<const FactRef> kept = std::span(queue.facts).first(queue.kept);
    if (!kept.empty()) beforeWaking_.emplace_back(slot, std::vector(kept.begin(), kept.end()));
    queue.kept = 0;
    open(slot);
    asleep_.erase(asleep_.begin() + static_cast<std::ptrdiff_t>(at));
  }
}

std::size_t Agenda::backlog() const {
  std::size_t count = 0;
  for (const std::size_t slot : asleep_) count += queues_[slot].facts.size();
  return count;
}

void Agenda::finishCommit() {
  for (; !large_.empty(); large_.pop_back()) queues_[large_.back()].facts.shrink_to_fit();
  allWoken_ = false;
  if (!woken_.empty()) woken_.clear();
  beforeWaking_.clear();
}

void Agenda::keep() {
  for (const std::size_t slot : asleep_) queues_[slot].kept = queues_[slot].facts.size();
  finishCommit();
}

void Agenda::undo() {
  for (const std::size_t slot : open_) queues_[slot] = {};
  open_.clear();
  for (const std::size_t slot : asleep_) queues_[slot].facts.resize(queues_[slot].kept);
  std::erase_if(asleep_, [this](std::size_t slot) { return queues_[slot].facts.empty(); });
  for (auto& [slot, facts] : beforeWaking_) {
    queues_[slot].kept = facts.size();
    queues_[slot].facts = std::move(facts);
    asleep_.push_back(slot);
  }
  finishCommit();
}

}  // namespace retex::rete
