#pragma once

#include <functional>
#include <optional>

#include "rete/eval/agenda.h"

namespace retex::rete {

/// One support that a match gives or takes.
struct Derivation {
  Table* table;
  const Term* values;  ///< The columns of a row of `table`. Valid during the call.
  Rank premises;       ///< The highest rank of its recursive premises. 0: it has none.
  Priority priority;
  int change;
};

/// The other processes of a run that partitions its facts. All run the same circuit and take each turn together, so
/// strata, and falls before rises, hold across them. A process moves its clock past each rank that it hears of, so
/// ranks can be compared across them too.
class Peers {
 public:
  /// True if another process keeps the row, and will get this at the next `exchange`.
  virtual bool sendIfForeign(const Derivation& derivation) = 0;
  // All processes call these two together.
  virtual void exchange(const std::function<void(const Derivation&)>& receive) = 0;
  /// The earliest of all processes' turns. None: the run is quiescent.
  virtual std::optional<Agenda::Turn> earliest(std::optional<Agenda::Turn> own) = 0;

 protected:
  ~Peers() = default;
};

}  // namespace retex::rete
