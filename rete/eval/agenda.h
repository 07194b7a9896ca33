#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "rete/compile/dependencies.h"
#include "rete/store/table.h"

namespace retex::rete {

/// The facts that have to move and the keyed nodes that have to answer, by priority.
///
/// Within a priority all falls come first, so that no fact rises on a support which is about to go, and keyed nodes
/// answer before anything rises on their stale results.
class Agenda {
 public:
  enum class Phase : std::uint8_t { Fall, Answer, Rise };
  struct Turn {
    Priority priority;
    Phase phase;
  };

  /// For `Answer`, the fact is a group of a keyed node.
  void push(Priority priority, Phase phase, FactRef fact) {
    const std::size_t slot = std::size_t{priority} * kPhases + static_cast<std::size_t>(phase);
    if (slot >= queues_.size() || queues_[slot].facts.empty()) open(slot);
    queues_[slot].facts.push_back(fact);
  }

  /// Puts a fact in line if its supports no longer agree with its visibility.
  void reconsider(Table& table, RowId row, Priority priority) {
    const RowState& state = table.state(row);
    if (state.queued || !(state.visible ? table.shouldFall(row) : state.shouldRise())) return;
    push(priority, state.visible ? Phase::Fall : Phase::Rise, {table.id(), row});
    table.edit(row).queued = 1;
  }

  /// Moves the next facts of the earliest turn into `batch`.
  std::optional<Turn> pop(std::vector<FactRef>& batch);
  [[nodiscard]] bool empty() const { return open_.empty(); }
  void clear();

 private:
  static constexpr std::size_t kPhases = 3;
  /// A batch stays in the cache from when it is marked until it has been joined.
  static constexpr std::size_t kBatchSize = 2048;

  struct Queue {
    std::vector<FactRef> facts;
    std::size_t taken = 0;
  };

  void open(std::size_t slot);

  std::vector<Queue> queues_;
  std::vector<std::size_t> open_;  ///< A heap of the slots that have facts.
};

}  // namespace retex::rete
