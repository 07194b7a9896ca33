#include "txn/engine/arrangement.h"

#include <algorithm>
#include <set>

#include "rete/terms/unbound.h"

namespace retex::txn {
namespace {

std::strong_ordering compareAsSparql(const rete::Terms& terms, rete::Term left, rete::Term right) {
  if (left == right) return std::strong_ordering::equal;
  const auto byRank = rete::sparqlRank(terms, left) <=> rete::sparqlRank(terms, right);
  return std::is_neq(byRank) ? byRank : terms.compare(left, right);
}

}  // namespace

void arrange(const rete::Terms& terms, const rete::Table& answers, const rete::Presentation& presentation,
             std::vector<rete::FactRef>& rows) {
  if (!presentation.arranges()) return;
  const auto valuesOf = [&](rete::FactRef fact) { return answers.rows().tuple(fact.row).subspan(1); };
  std::vector<rete::Presentation::SortKey> keys = presentation.order;
  for (std::size_t column = 0; column < presentation.shown; ++column) keys.push_back({column});
  const auto precedes = [&](rete::FactRef left, rete::FactRef right) {
    for (const auto& [column, descending] : keys) {
      const auto order = compareAsSparql(terms, valuesOf(left)[column], valuesOf(right)[column]);
      if (std::is_neq(order)) return std::is_lt(order) != descending;
    }
    return false;
  };
  if (presentation.distinct) {
    std::ranges::sort(rows, precedes);
    std::set<std::vector<std::uint32_t>> seen;
    std::erase_if(rows, [&](rete::FactRef fact) {
      std::vector<std::uint32_t> answer;
      for (const rete::Term value : valuesOf(fact).first(presentation.shown)) answer.push_back(value.value());
      return !seen.insert(std::move(answer)).second;
    });
  }
  const std::size_t skipped = std::min<std::uint64_t>(presentation.offset, rows.size());
  const std::size_t kept = std::min<std::uint64_t>(presentation.limit.value_or(rows.size()), rows.size() - skipped);
  const auto end = rows.begin() + static_cast<std::ptrdiff_t>(skipped + kept);
  std::ranges::nth_element(rows, end, precedes);
  rows.erase(end, rows.end());
  std::ranges::sort(rows, precedes);
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(skipped));
}

}  // namespace retex::txn
