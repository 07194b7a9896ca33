#include "rete/eval/waves.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace retex::rete {
namespace {

bool keepsFirstColumn(const Clause& clause, const Step& head) {
  if (std::count(clause.recursive.begin(), clause.recursive.end(), true) != 1 || head.arguments.size() < 2)
    return false;
  const Step& premise =
      clause.body[std::find(clause.recursive.begin(), clause.recursive.end(), true) - clause.recursive.begin()];
  return head.kind != Step::Kind::Contribute && !premise.arguments.empty() && premise.arguments[0].isVariable() &&
         head.arguments[0].isVariable() && premise.arguments[0].variable == head.arguments[0].variable;
}

/// Stable, and in linear time.
template <class Entry>
void sortByKey(std::vector<Entry>& entries) {
  constexpr unsigned kDigitBits = 10;
  constexpr std::uint32_t kRadix = 1U << kDigitBits;
  if (std::ranges::is_sorted(entries, {}, &Entry::key)) return;
  std::uint32_t varying = 0;
  for (const Entry& entry : entries) varying |= entry.key ^ entries[0].key;
  std::vector<Entry> sorted(entries.size());
  for (unsigned shift = 0; shift < Term::kValueBits; shift += kDigitBits) {
    if ((varying >> shift) % kRadix == 0) continue;
    std::array<std::size_t, kRadix + 1> starts{};
    for (const Entry& entry : entries) ++starts[(entry.key >> shift) % kRadix + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const Entry& entry : entries) sorted[starts[(entry.key >> shift) % kRadix]++] = entry;
    entries.swap(sorted);
  }
}

}  // namespace

std::vector<Priority> Waves::prioritiesOf(const Circuit& circuit) {
  std::map<Priority, bool> keeps;
  for (const Clause& clause : circuit.clauses) {
    for (const Clause::Head& head : clause.heads) {
      if (head.recursive) keeps.try_emplace(head.priority, true).first->second &= keepsFirstColumn(clause, head.fact);
    }
  }
  std::vector<Priority> priorities;
  for (const auto& [priority, all] : keeps) {
    if (all) priorities.push_back(priority);
  }
  return priorities;
}

void Waves::holdBack() {
  if (turn_) return;
  std::vector<FactRef> facts;
  turn_ = agenda_.pop(facts, ~std::size_t{0});
  held_.reserve(facts.size());
  for (const FactRef fact : facts) {
    const Table& table = store_.table(fact.table);
    held_.push_back({table.rowSet().keyOf(table.rows().columns(fact.row)), fact});
  }
  sortByKey(held_);
  lastWave_ = 0;
}

void Waves::feedTurn(Agenda::Turn turn, std::size_t fewestWaiting) {
  constexpr std::size_t kFactsPerWave = 1 << 17;
  constexpr std::size_t kFewestKeys = 32;  // So that each thread has some.
  const std::size_t waiting = agenda_.waiting(turn).size();
  if (next_ == held_.size()) return waiting == 0 ? clear() : void();
  if (waiting >= fewestWaiting) return;
  const std::size_t wanted = std::min(4 * lastWave_, lastWave_ * kFactsPerWave / (moved_ + 1));
  const std::size_t first = next_;
  for (std::size_t keys = 0; next_ < held_.size() && (keys < kFewestKeys || next_ - first < wanted); ++keys) {
    for (const std::uint32_t key = held_[next_].key; next_ < held_.size() && held_[next_].key == key; ++next_) {
      agenda_.push(turn.priority, turn.phase, held_[next_].fact);
    }
  }
  lastWave_ = next_ - first;
  moved_ = 0;
  // Memory peaks at the last waves.
  if (2 * next_ > held_.size())
    held_ = std::vector(held_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_, 0)), held_.end());
}

void Waves::clear() {
  turn_.reset();
  held_ = std::vector<Held>();
  next_ = 0;
}

}  // namespace retex::rete
