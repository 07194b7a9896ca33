#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <span>
#include <vector>

#include "rete/eval/plan.h"

namespace retex::rete {

/// The alpha nodes of one table. Those with constants are found by hash, so a fact pays only for what it can match.
class AlphaNodes {
 public:
  void add(const Op& start, Plans& plans);

  /// Those that every fact of the table may match.
  [[nodiscard]] std::span<const Op* const> general() const { return {general_.data(), general_.size()}; }
  [[nodiscard]] bool empty() const { return general_.empty() && special_.empty(); }
  [[nodiscard]] bool hasSpecial() const { return !special_.empty(); }
  /// Visits the lists of those whose constants hash as the row's values do.
  template <class Visit>
  void forEachSpecial(const Term* row, Visit visit) const {
    for (const Special& special : special_) {
      std::uint64_t hash = 0;
      for (const std::uint32_t column : special.columns) hash = mixHash(hash, row[column].value());
      const auto found = special.byHash.find(hash);
      if (found == special.byHash.end()) continue;
      visit(std::span(found->second.data(), found->second.size()));
    }
  }

 private:
  struct Special {
    std::vector<std::uint32_t> columns;
    boost::unordered_flat_map<std::uint64_t, boost::container::small_vector<const Op*, 2>> byHash;
  };

  boost::container::small_vector<const Op*, 2> general_;
  std::vector<Special> special_;
};

}  // namespace retex::rete
