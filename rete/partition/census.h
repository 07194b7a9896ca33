#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "rete/terms/terms.h"

namespace retex::rete {

/// How many rows a table has been pushed, and the hashes of the values in a uniform sample of them.
struct Sample {
  std::uint64_t rows = 0;
  std::vector<std::vector<std::uint32_t>> columns;

  void add(const Terms& terms, Tuple row);
  /// The chance that two rows agree in the column.
  [[nodiscard]] double collisions(std::size_t column) const;
  /// The share of the rows that have this value there. Never quite 0.
  [[nodiscard]] double shareOf(const Terms& terms, std::size_t column, Term value) const;
};

/// By `tableKey`.
using Census = std::map<std::string, Sample>;

}  // namespace retex::rete
