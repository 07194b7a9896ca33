#pragma once

#include "txn/instances/ledger.h"
#include "txn/instances/script.h"

namespace retex::txn {

/// Follows what instances do, to trace or explain it. It may read the facts, and changes nothing.
class Witness {
 public:
  enum class Move : std::uint8_t {
    Begins,   ///< A search starts at this step.
    Reaches,  ///< The step before has passed. One past the last step is the end.
    Leaves,   ///< No match got through this step and the rest.
    Calls,    ///< The outside has been asked for this step's call.
  };
  enum class Fate : std::uint8_t {
    Holds,      ///< Told afterwards. The others are told while it still holds.
    RollsBack,  ///< Because of a condition or a call.
    LosesRule,
    Settles,
  };

  virtual void onStep(Move /*move*/, const Script& /*script*/, std::size_t /*step*/, const Values& /*bindings*/) {}
  virtual void onInstance(Fate /*fate*/, InstanceId /*id*/) {}
  /// The network is at rest, and no instance is running.
  virtual void onRest() {}

 protected:
  ~Witness() = default;
};

}  // namespace retex::txn
