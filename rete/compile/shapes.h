#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// A flat pattern that a step reads. What a strict read sees must be finished first.
struct Read {
  Step pattern;
  bool strict = false;
};

/// The patterns that a flat step reads.
std::vector<Read> readsOf(Terms& terms, const Step& step);

/// Numbers flat patterns by their relation and constants, and finds those that can match a common fact.
class ShapeIndex {
 public:
  /// Patterns that differ only in their variables share a number. Numbers count from 0.
  std::size_t add(const Step& pattern);
  [[nodiscard]] std::size_t size() const { return shapes_.size(); }
  [[nodiscard]] std::vector<std::size_t> overlapping(const Step& pattern) const;

 private:
  using Shape = std::vector<std::uint32_t>;  ///< Values by column. 0: a variable.
  struct Group {
    std::map<Shape, std::size_t> numbers;
    std::vector<std::unordered_map<std::uint32_t, std::vector<std::size_t>>> byColumn;
  };

  static Shape shapeOf(const Step& pattern);

  std::map<std::string, Group, std::less<>> groups_;
  std::vector<Shape> shapes_;
};

}  // namespace retex::rete
