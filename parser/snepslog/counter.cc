#include "parser/snepslog/counter.h"

namespace retex::parser::snepslog {

Counter::Counter(std::size_t parts, Need need) {
  const auto state = [&](std::size_t next, Need found) {
    if (found.total() == 0) return kStart;
    if (found.total() == need.total()) return kDone;
    return static_cast<std::int64_t>((next * (need.ofTrue + 1) + found.ofTrue) * (need.ofFalse + 1) + found.ofFalse);
  };
  const auto addMoves = [&](Need found) {
    const std::size_t last = parts - (need.total() - found.total());
    for (std::size_t part = found.total(); part <= last; ++part) {
      const std::int64_t from = state(part, found);
      const auto index = static_cast<std::int64_t>(part);
      if (found.ofTrue < need.ofTrue)
        picks.push_back({from, state(part + 1, {found.ofTrue + 1, found.ofFalse}), index, true});
      if (found.ofFalse < need.ofFalse)
        picks.push_back({from, state(part + 1, {found.ofTrue, found.ofFalse + 1}), index, false});
      if (from != kStart && part < last) passes.push_back({from, state(part + 1, found)});
    }
  };
  for (Need found; found.ofTrue <= need.ofTrue; ++found.ofTrue) {
    for (found.ofFalse = 0; found.ofFalse <= need.ofFalse; ++found.ofFalse) {
      if (found.total() < need.total()) addMoves(found);
    }
  }
}

}  // namespace retex::parser::snepslog
