#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "rete/eval/plan.h"

namespace retex::rete {

class Wiring;

/// Among thousands of rules, a fact finds the plans and tables of its own in no cache, and each points to the next. A
/// *footprint* lists what a start leads to, through the memories that only it fills, so that all can be fetched at
/// once. A network that fits the cache has none.
class Footprints {
 public:
  Footprints() = default;
  explicit Footprints(const Wiring& wiring);

  void fetch(const Op& start) const {
    if (start.footprint != 0) fetchFrom(start.footprint);
  }

 private:
  class Walk;

  /// With no bytes, it ends a footprint.
  struct Piece {
    const void* address = nullptr;
    std::uint32_t bytes = 0;
    bool isTable = false;
  };

  void fetchFrom(std::size_t first) const;

  std::vector<Piece> pieces_{Piece()};
};

}  // namespace retex::rete
