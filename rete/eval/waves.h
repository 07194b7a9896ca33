#pragma once

#include <optional>
#include <vector>

#include "rete/eval/agenda.h"
#include "rete/network/clause.h"
#include "rete/store/store.h"

namespace retex::rete {

/// Where a recursion keeps the first column, the facts of one value there derive only facts of that value. This holds
/// most values back and lets a few at a time run to their end, so that their rows stay in the cache. Each value's facts
/// still rise in the same order.
class Waves {
 public:
  Waves(const Store& store, Agenda& agenda) : store_(store), agenda_(agenda) {}

  /// Sorted: the priorities whose recursion is of this kind.
  static std::vector<Priority> prioritiesOf(const Circuit& circuit);

  /// Takes the facts of the earliest turn off the agenda, unless it has done so before in this turn.
  void holdBack();
  /// Before each turn: puts facts back if the last wave has ebbed.
  void feed(std::size_t fewestWaiting) {
    if (turn_) feedTurn(*turn_, fewestWaiting);
  }
  void noteMoved(std::size_t facts) { moved_ += facts; }
  void clear();

 private:
  struct Held {
    std::uint32_t key;
    FactRef fact;
  };

  void feedTurn(Agenda::Turn turn, std::size_t fewestWaiting);

  const Store& store_;
  Agenda& agenda_;
  std::optional<Agenda::Turn> turn_;
  std::vector<Held> held_;  ///< By key.
  std::size_t next_ = 0;
  std::size_t lastWave_ = 0;  ///< How many were put back last,
  std::size_t moved_ = 0;     ///< and how many facts have moved since.
};

}  // namespace retex::rete
