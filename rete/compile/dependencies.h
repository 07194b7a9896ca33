#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "rete/compile/shapes.h"

namespace retex::rete {

/// Changes of a lower priority are made first.
using Priority = std::uint32_t;

/// Who feeds whom among rules or nodes, judged by patterns and not by whole relations: `(?x rdf:type ex:A)` does not
/// depend on what concludes `(?x rdf:type ex:B)`.
class Dependencies {
 public:
  struct Unit {
    std::vector<Read> reads;
    std::vector<Step> writes;
    bool essential = true;
  };
  /// The priorities of all that no essential unit depends on. They are the highest, and each cycle has its own.
  struct Idle {
    Priority first = 0;
    /// For `first`, `first + 2` and so on: the idle priorities that feed it directly.
    std::vector<std::vector<Priority>> feeders;

    [[nodiscard]] Priority end() const { return first + 2 * feeders.size(); }
  };

  explicit Dependencies(std::span<const Unit> units);

  /// What the unit writes can come back to this read, or this write to one of its reads.
  [[nodiscard]] bool readIsRecursive(std::size_t unit, std::size_t read) const {
    return component_[reads_[unit][read]] == component_[unit];
  }
  [[nodiscard]] bool writeIsRecursive(std::size_t unit, std::size_t write) const {
    return component_[writes_[unit][write]] == component_[unit];
  }
  /// Above that of everything that the unit reads, outside its own cycle.
  [[nodiscard]] Priority priority(std::size_t unit) const { return 2 * depth_[component_[unit]]; }
  /// As late as its readers allow, so that a fact has all its supports by the time that it moves.
  [[nodiscard]] Priority writePriority(std::size_t unit, std::size_t write) const;
  [[nodiscard]] const Idle& idle() const { return idle_; }

 private:
  using Edges = std::vector<std::pair<std::size_t, std::size_t>>;
  void placeIdle(std::span<const Unit> units, const Edges& edges);
  [[nodiscard]] bool isIdle(std::size_t vertex) const { return 2 * depth_[component_[vertex]] >= idle_.first; }

  Idle idle_;
  // Vertices are the units, then the distinct patterns that are read, then those that are written.
  std::vector<std::vector<std::size_t>> reads_;
  std::vector<std::vector<std::size_t>> writes_;
  std::vector<std::size_t> component_;
  std::vector<Priority> depth_;     ///< By component.
  std::vector<Priority> deadline_;  ///< By vertex.
};

}  // namespace retex::rete
