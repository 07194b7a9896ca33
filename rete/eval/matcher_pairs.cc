// The kernels for the commonest join: one that derives a pair from each row that it finds.
#include <algorithm>

#include "rete/eval/matcher.h"

namespace retex::rete {

/// What is the same for each row of a probe that derives pairs.
struct Matcher::Pairs {
  Pairs(const Op& probe, const Term* registers, const std::vector<Rank>& ranks)
      : columns(probe.pairing.value_or(Op::Pairing()).columns),
        known{registers[probe.next[0]->inputs[0]], registers[probe.next[0]->inputs[1]]},
        skipsMoving(probe.skipsMoving) {
    for (const std::uint32_t depth : probe.next[0]->recursiveDepths) {
      if (depth == probe.depth) {
        ownMask = ~Rank{0};
      } else {
        earlier = std::max(earlier, ranks[depth]);
      }
    }
  }

  [[nodiscard]] bool isKnown(std::size_t at) const { return columns[at] == Unifier::kNoColumn; }
  [[nodiscard]] Term value(std::size_t at, const Term* row) const { return isKnown(at) ? known[at] : row[columns[at]]; }
  [[nodiscard]] Rank premises(RowState state) const { return std::max(earlier, state.rank & ownMask); }

  std::array<std::uint32_t, 2> columns;
  std::array<Term, 2> known;
  bool skipsMoving;
  Rank earlier = 0;
  Rank ownMask = 0;
};

/// `visitRow` and `derive`, with all that is the same for each row taken out of the loop.
void Matcher::derivePairs(const Op& probe, const Table& table, Index& index, std::uint32_t key) {
  const Op& head = *probe.next[0];
  const Pairs pairs(probe, registers_, ranks_);
  Table* target = head.table;
  std::uint64_t count = 0;
  index.forEach(key, [&](RowId row) {
    const RowState state = table.state(row);
    if (probe.skipsMoving && isMoving(state)) return;
    if (target == nullptr) target = targetOf(head);
    Term* values = supports_.add(*target, 2, pairs.premises(state), head.priority);
    values[0] = pairs.value(0, table.rows().columns(row));
    values[1] = pairs.value(1, table.rows().columns(row));
    ++count;
  });
  if (count != 0) budget_.steps(head.origin, count);
}

[[gnu::always_inline]] inline void Matcher::yieldPairs(const Pairs& pairs, const Rows& rows,
                                                       std::span<const RowId> bucket, Yield::Lane& lane) {
  constexpr std::size_t kRecord = 3;
  const Rows::View view(rows);
  const std::uint64_t wanted = bitsOf({.visible = 1});
  const std::uint64_t checked = wanted | (pairs.skipsMoving ? bitsOf({.moving = 1}) : 0);
  const Rank skipped = pairs.skipsMoving ? risingRank_ : 0;
  const auto matches = [&](RowState state) { return (bitsOf(state) & checked) == wanted && state.rank != skipped; };
  if (!pairs.isKnown(0) || pairs.isKnown(1)) {
    return rows.forEachAhead(bucket, [&](RowId row) {
      if (!matches(view.state(row))) return;
      const Term first = pairs.value(0, view.columns(row));
      Records& records = lane.shards[shardOf(first.value())];
      Term* end = records.reserve(kRecord, yield_->arena);
      *end++ = Term::fromBits(pairs.premises(view.state(row)));
      *end++ = first;
      *end++ = pairs.value(1, view.columns(row));
      records.grewTo(end);
      ++effort_.steps;
    });
  }
  const Pairs own = pairs;
  Records& records = lane.shards[shardOf(own.known[0].value())];
  Term* const begin = records.reserve(kRecord * bucket.size(), yield_->arena);
  Term* end = begin;
  for (const RowId row : bucket) {
    const RowState state = view.state(row);
    if (!matches(state)) continue;
    const Term second = view.columns(row)[own.columns[1]];
    *end++ = Term::fromBits(own.premises(state));
    *end++ = own.known[0];
    *end++ = second;
  }
  records.grewTo(end);
  effort_.steps += static_cast<std::size_t>(end - begin) / kRecord;
}

void Matcher::yieldPairs(const Op& probe, const Table& table, std::span<const RowId> bucket, Table& target) {
  const Op& head = *probe.next[0];
  effort_.lastRule = head.origin;
  yieldPairs(Pairs(probe, registers_, ranks_), table.rows(), bucket, yield_->lane(target, head.priority));
}

/// Aside: a whole plan of one join, in two loops, so that the probes of many facts miss the cache together.
bool Matcher::yieldPairsOf(const Op& start, const Table& table, std::span<const FactRef> facts) {
  if (yield_ == nullptr || start.next.size() != 1) return false;
  const Op& probe = *start.next[0];
  if (!probe.pairing || probe.table == nullptr || probe.next[0]->table == nullptr || probe.inputs.size() != 1)
    return false;
  const std::uint32_t keyColumn = start.unifier.columnOf(probe.inputs[0]);
  if (keyColumn == Unifier::kNoColumn || !start.unifier.checks.empty() || !start.unifier.repeats.empty()) return false;
  if (probe.table->visibleCount() == 0) return true;
  const Index* index = indexFor(probe, *probe.table);
  if (index == nullptr) return false;

  const Op& head = *probe.next[0];
  const Rows::View moving(table.rows());
  const Rows& joined = probe.table->rows();
  ranks_[start.depth] = 0;
  Pairs pairs(probe, registers_, ranks_);
  const Rank rankMask = std::ranges::count(head.recursiveDepths, start.depth) == 0 ? 0 : ~Rank{0};
  const std::array sources{start.unifier.columnOf(head.inputs[0]), start.unifier.columnOf(head.inputs[1])};
  Yield::Lane& lane = yield_->lane(*head.table, head.priority);
  const std::uint64_t stepsBefore = effort_.steps;
  constexpr std::size_t kAtOnce = 64;
  std::array<std::span<const RowId>, kAtOnce> buckets;
  std::array<RowId, kAtOnce> rows;
  for (; !facts.empty(); facts = facts.subspan(std::min(kAtOnce, facts.size()))) {
    const std::span<const FactRef> some = facts.first(std::min(kAtOnce, facts.size()));
    for (const FactRef fact : some) index->prefetch(moving.columns(fact.row)[keyColumn].value());
    std::size_t count = 0;
    for (const FactRef fact : some) {
      rows[count] = fact.row;
      buckets[count] = index->bucket(moving.columns(fact.row)[keyColumn].value());
      fetchAhead(buckets[count].data());
      count += buckets[count].empty() ? 0 : 1;
    }
    for (std::size_t at = 0; at < count; ++at) joined.prefetch(buckets[at][0]);
    for (std::size_t at = 0; at < count; ++at) {
      if (!mayTry(buckets[at].size())) [[unlikely]] {
        matchRow(start, table, rows[at]);
        continue;
      }
      const Term* columns = moving.columns(rows[at]);
      if (sources[0] != Unifier::kNoColumn) pairs.known[0] = columns[sources[0]];
      if (sources[1] != Unifier::kNoColumn) pairs.known[1] = columns[sources[1]];
      pairs.earlier = moving.state(rows[at]).rank & rankMask;
      yieldPairs(pairs, joined, buckets[at], lane);
    }
  }
  if (effort_.steps != stepsBefore) effort_.lastRule = head.origin;
  return true;
}

}  // namespace retex::rete
