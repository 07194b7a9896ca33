#include "rete/partition/census.h"

#include <algorithm>

#include "rete/partition/layout.h"

namespace retex::rete {

void Sample::add(const Terms& terms, Tuple row) {
  constexpr std::uint64_t kSampleSize = 1024;
  if (columns.size() != row.size()) *this = {0, std::vector<std::vector<std::uint32_t>>(row.size())};
  ++rows;
  const std::uint64_t slot = rows <= kSampleSize ? rows - 1 : mixHash(mixHash(1, rows), 1) % rows;
  for (std::size_t column = 0; column < row.size() && slot < kSampleSize; ++column) {
    std::vector<std::uint32_t>& hashes = columns[column];
    (slot == hashes.size() ? hashes.emplace_back() : hashes[slot]) = hashOfValue(terms, row[column]);
  }
}

double Sample::collisions(std::size_t column) const {
  std::vector<std::uint32_t> hashes = columns[column];
  std::ranges::sort(hashes);
  double pairs = 0;
  for (std::size_t at = 0, first = 0; at < hashes.size(); ++at) {
    if (hashes[at] != hashes[first]) first = at;
    pairs += static_cast<double>(at - first);
  }
  const auto size = static_cast<double>(hashes.size());
  return pairs == 0 ? 0 : 2 * pairs / (size * (size - 1));
}

double Sample::shareOf(const Terms& terms, std::size_t column, Term value) const {
  const auto hits = std::ranges::count(columns[column], static_cast<std::uint32_t>(hashOfValue(terms, value)));
  return (static_cast<double>(hits) + 0.5) / (static_cast<double>(columns[column].size()) + 0.5);
}

}  // namespace retex::rete
