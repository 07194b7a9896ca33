#include "rete/eval/join_weights.h"

#include <algorithm>

namespace retex::rete {
namespace {

void findOutermostChoices(const Op& op, std::vector<const Op*>& choices) {
  if (op.kind == Op::Kind::Choice) return choices.push_back(&op);
  for (const Op* next : op.next) findOutermostChoices(*next, choices);
}

bool hasShifted(std::size_t before, std::size_t now) {
  constexpr std::size_t kSlack = 16;
  return now > 2 * before + kSlack || before > 2 * now + kSlack;
}

/// How many rows share the values of these columns with a random row. A hub counts for as much as it is met.
float sampleFanOut(const Table& table, ColumnMask mask) {
  constexpr RowId kSample = 1024;
  const RowId size = table.rows().size();
  std::vector<RowId> rows(std::min(size, kSample));
  for (RowId at = 0; at < rows.size(); ++at) rows[at] = size <= kSample ? at : mixHash(mixHash(1, at), 1) % size;
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  boost::unordered_flat_map<std::uint64_t, std::uint32_t> counts;
  float seen = 0;
  float equalPairs = 0;
  for (const RowId row : rows) {
    if (!table.state(row).visible) continue;
    std::uint64_t hash = 1;
    for (ColumnMask left = mask; left != 0; left &= left - 1) {
      hash = mixHash(hash, table.rows().columns(row)[std::countr_zero(left)].value());
    }
    equalPairs += static_cast<float>(counts[hash]++);
    ++seen;
  }
  return seen < 2 ? 1 : 1 + static_cast<float>(table.visibleCount() - 1) * 2 * equalPairs / (seen * (seen - 1));
}

}  // namespace

JoinWeights::JoinWeights(const Plans& plans) {
  for (const Op* start : plans.starts()) findOutermostChoices(*start, choices_);
}

void JoinWeights::follow(const Table& table, std::size_t facts) {
  moved_ += facts;
  if (const auto known = sampled_.find(&table); known != sampled_.end()) {
    isStale_ = isStale_ || hasShifted(known->second.rows, table.visibleCount());
  }
  if (!isStale_ || moved_ < visited_) return;
  visited_ = 0;
  for (const Op* choice : choices_) costOf(*choice);
  isStale_ = false;
  moved_ = 0;
}

float JoinWeights::fanOut(const Op& probe) {
  if (probe.table == nullptr) return 1;
  Sampled& sampled = sampled_[probe.table];
  if (hasShifted(sampled.rows, probe.table->visibleCount())) sampled = {probe.table->visibleCount()};
  for (const auto& [mask, rows] : sampled.fanOuts) {
    if (mask == probe.mask) return rows;
  }
  return sampled.fanOuts.emplace_back(probe.mask, sampleFanOut(*probe.table, probe.mask)).second;
}

float JoinWeights::costOf(const Op& op) {
  constexpr float kMost = 1e12F;
  ++visited_;
  if (op.kind == Op::Kind::Choice) {
    float least = kMost;
    for (const Op* branch : op.next) least = std::min(least, costOf(*branch));
    return least;
  }
  float rest = 1;
  for (const Op* next : op.next) rest += costOf(*next);
  op.weight = std::min(rest, kMost);
  return op.kind == Op::Kind::Probe || op.kind == Op::Kind::Scan ? fanOut(op) * op.weight : op.weight;
}

}  // namespace retex::rete
