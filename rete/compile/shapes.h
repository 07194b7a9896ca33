#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <span>
#include <string>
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
  using Shape = boost::container::small_vector<std::uint32_t, 4>;  ///< Values by column. 0: a variable.
  using Numbers = boost::container::small_vector<std::uint32_t, 2>;

  static Shape shapeOf(const Step& pattern);

  [[nodiscard]] std::span<const std::uint32_t> having(std::uint32_t relation, std::uint32_t column,
                                                      std::uint32_t value) const;

  boost::unordered_flat_map<std::string, std::uint32_t> relations_;
  std::vector<Numbers> byRelation_;
  boost::unordered_flat_map<std::pair<std::uint32_t, Shape>, std::uint32_t> numbers_;
  /// By relation, column and value.
  boost::unordered_flat_map<std::array<std::uint32_t, 3>, Numbers> byValue_;
  std::vector<Shape> shapes_;
};

}  // namespace retex::rete
