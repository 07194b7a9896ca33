#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <vector>

#include "rete/compile/dependencies.h"
#include "rete/store/table.h"

namespace retex::rete {

/// The order in which the groups of `late` nodes answer, during one propagation.
///
/// Groups answer one at a time, and those that an answer disturbs are its readers. Whenever revising has cost as much
/// as sorting would, the groups are sorted by their readers, and later sweeps go in that order. So without a cycle each
/// group answers a few times, however the items are nested, and a cycle is iterated as by Gauss and Seidel.
class Sweeps {
 public:
  /// Floats in a cycle are final once a step changes them by less than this part.
  static constexpr double kTolerance = 1e-12;

  struct Turn {
    FactRef group;
    Priority priority;
  };
  enum class Verdict : std::uint8_t { Revise, Converged, Diverges };

  /// The answer that is being propagated has disturbed the group.
  void noteReader(FactRef group);
  void add(FactRef group, Priority priority, std::uint32_t stratum);
  /// That of the next turn.
  [[nodiscard]] std::optional<Priority> priority() const;
  Turn next();
  [[nodiscard]] bool hasAnswered(FactRef group) const;
  /// The group of the present turn would change its value by `step`, which is `relativeStep` of it.
  Verdict judge(double step, double relativeStep);
  void clear();

 private:
  using NodeId = std::uint32_t;
  static constexpr NodeId kNoNode = ~NodeId{0};

  struct Node {
    FactRef group;
    std::uint32_t position = 0;
    std::uint32_t revisions = 0;
    std::uint32_t judgedAt = 0;  ///< The number of revisions at the start of the present run of them.
    bool answered = false;
    NodeId lastRead = kNoNode;
    float largestStep = 0;  ///< In the present run.
    float largestBefore = std::numeric_limits<float>::infinity();
    std::vector<NodeId> readers;
  };
  struct Entry {
    Priority priority;
    std::uint32_t stratum;
    std::uint32_t sweep;
    std::uint32_t position;
    NodeId node;

    friend auto operator<=>(const Entry&, const Entry&) = default;
  };

  NodeId nodeOf(FactRef group);
  void sortByReaders();

  std::vector<Node> nodes_;
  boost::unordered_flat_map<std::uint64_t, NodeId> byGroup_;
  std::vector<Entry> heap_;
  NodeId current_ = kNoNode;
  std::uint32_t sweep_ = 0;
  std::size_t readerCount_ = 0;
  std::size_t revisionsSinceSort_ = 0;
};

}  // namespace retex::rete
