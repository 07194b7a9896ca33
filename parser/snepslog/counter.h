#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace retex::parser::snepslog {

/// How many of a connective's parts must be known to be true, and how many others to be false.
struct Need {
  std::size_t ofTrue = 0;
  std::size_t ofFalse = 0;

  [[nodiscard]] std::size_t total() const { return ofTrue + ofFalse; }
};

/// The moves of an automaton that goes through `parts` parts in order, and picks those that a need takes. It passes
/// over a part only while the rest can still meet the need. So with k parts found, it has looked at no more than `parts
/// - total + k + 1`, and the others stay idle.
struct Counter {
  static constexpr std::int64_t kDone = 0;
  static constexpr std::int64_t kStart = -1;
  struct Pick {
    std::int64_t from;  ///< A state.
    std::int64_t to;
    std::int64_t part;
    bool truth;
  };

  Counter(std::size_t parts, Need need);

  std::vector<Pick> picks;
  std::vector<std::array<std::int64_t, 2>> passes;  ///< From a state to the next.
};

}  // namespace retex::parser::snepslog
