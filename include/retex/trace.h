#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "retex/outline.h"

namespace retex {

/// What one commit did in the network.
struct Trace {
  struct Event {
    enum class Kind : std::uint8_t {
      Gained,  ///< `count` tokens now leave the node.
      Lost,
      // An instance runs. `text` is the step with its values.
      Passed,
      Failed,
      Applied,  ///< A transition.
      Undone,   ///< A transition, on the way back from a failed step or in a rollback.
      Held,     ///< At the terminal. `text` is the head.
      /// An instance that held is rolled back because of this node. Its terminal's `Lost` and its `Undone` follow.
      RolledBack,
      Settled,  ///< At the terminal.
    };
    Kind kind = Kind::Gained;
    std::size_t node = 0;
    std::uint64_t count = 1;
    std::string text;  ///< For tokens, the first few with a line each, if the node has few enough to tell.
  };

  /// The rules that the commit ran under, and the tokens after it.
  Outline outline;
  /// In order. Those of a refused commit were all taken back.
  std::vector<Event> events;
  bool cutShort = false;  ///< Later steps of instances were left out.
};

/// What one rule has cost since the engine was made.
struct RuleProfile {
  std::string name;
  std::string file;
  std::size_t line = 0;
  double seconds = 0;
  std::uint64_t tokens = 0;  ///< Matches made or unmade, and steps of instances.
  /// Now: its stored tokens and instances, and its share of the facts that it derives, with their indexes.
  std::uint64_t bytes = 0;
};

}  // namespace retex
