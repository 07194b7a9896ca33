#pragma once

#include <boost/unordered/unordered_flat_set.hpp>
#include <cstdint>
#include <optional>
#include <vector>

#include "rete/compile/dependencies.h"
#include "rete/store/table.h"

namespace retex::rete {

/// The facts that have to move and the keyed nodes that have to answer, by priority.
///
/// Within a priority all falls come first, so that no fact rises on a support which is about to go, and keyed nodes
/// answer before anything rises on their stale results. The `late` nodes come last.
///
/// Idle priorities *sleep*: what is pushed to them waits, across commits, until they are woken.
class Agenda {
 public:
  enum class Phase : std::uint8_t { Fall, Answer, Rise, Late };
  struct Turn {
    Priority priority;
    Phase phase;

    friend auto operator<=>(const Turn&, const Turn&) = default;
  };
  /// Such a batch stays in the cache from when it is marked until it has been joined.
  static constexpr std::size_t kBatchSize = 2048;

  /// For `Answer` and `Late`, the fact is a group of a keyed node.
  void push(Priority priority, Phase phase, FactRef fact) {
    const std::size_t slot = slotOf({priority, phase});
    if (slot >= queues_.size() || queues_[slot].facts.empty()) open(slot);
    queues_[slot].facts.push_back(fact);
  }

  void push(Priority priority, Phase phase, std::span<const FactRef> facts);

  /// Puts a fact in line if its supports no longer agree with its visibility.
  void reconsider(Table& table, RowId row, Priority priority) {
    const RowState& state = table.state(row);
    if (state.queued || !(state.visible ? table.shouldFall(row) : state.shouldRise())) return;
    push(priority, state.visible ? Phase::Fall : Phase::Rise, {table.id(), row});
    table.edit(row).queued = 1;
  }

  /// Moves the next facts of the earliest turn into `batch`.
  std::optional<Turn> pop(std::vector<FactRef>& batch, std::size_t most = kBatchSize);
  /// The same for the latest turn, or for the earliest in which facts move.
  std::optional<Turn> popLatest(std::vector<FactRef>& batch);
  std::optional<Turn> popMove(std::vector<FactRef>& batch);
  [[nodiscard]] bool empty() const { return open_.empty(); }
  [[nodiscard]] std::optional<Turn> earliest() const {
    return open_.empty() ? std::nullopt : std::optional(turnOf(open_.front()));
  }
  /// The facts that wait for a turn, in order.
  [[nodiscard]] std::span<const FactRef> waiting(Turn turn) const {
    const std::size_t slot = slotOf(turn);
    return slot < queues_.size() ? std::span(queues_[slot].facts).subspan(queues_[slot].taken) : std::span<FactRef>();
  }
  /// Whether anything that is awake comes before the turn, or in it.
  [[nodiscard]] bool hasUpTo(Turn turn) const { return !open_.empty() && open_.front() <= slotOf(turn); }

  /// `idle` must outlive its use. Nothing may be waiting at what begins to sleep, nor at what stops.
  void setIdle(const Dependencies::Idle& idle) { idle_ = &idle; }
  /// Until the end of the commit, and with all that feeds it.
  void wake(Priority priority);
  void wakeAll();
  /// How many facts are asleep.
  [[nodiscard]] std::size_t backlog() const;

  void keep();
  void undo();

 private:
  static constexpr std::size_t kPhases = 4;

  struct Queue {
    std::vector<FactRef> facts;
    std::size_t taken = 0;
    std::size_t kept = 0;  ///< Of a sleeping one: its size at the start of the commit.
  };

  static std::size_t slotOf(Turn turn) {
    return std::size_t{turn.priority} * kPhases + static_cast<std::size_t>(turn.phase);
  }
  static Turn turnOf(std::size_t slot) {
    return {static_cast<Priority>(slot / kPhases), static_cast<Phase>(slot % kPhases)};
  }
  [[nodiscard]] bool sleeps(std::size_t slot) const;
  void open(std::size_t slot);
  Turn popFrom(std::size_t slot, std::vector<FactRef>& batch, std::size_t most = kBatchSize);
  void openWoken();
  void finishCommit();

  std::vector<Queue> queues_;
  std::vector<std::size_t> open_;    ///< A heap of the slots that have facts and are awake.
  std::vector<std::size_t> asleep_;  ///< The other slots that have facts.
  std::vector<std::size_t> large_;   ///< Slots with memory to give back.
  const Dependencies::Idle* idle_ = nullptr;
  bool allWoken_ = false;
  boost::unordered_flat_set<Priority> woken_;
  std::vector<std::pair<std::size_t, std::vector<FactRef>>> beforeWaking_;
};

}  // namespace retex::rete
