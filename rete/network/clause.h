#pragma once

#include <memory>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "rete/compile/dependencies.h"

namespace retex::rete {

/// A path of the network from memories to a memory: patterns and pure steps, then heads. Negation and aggregates are
/// gone, since their nodes keep their results as facts. No pattern uses a value that a builtin computes.
struct Clause {
  struct Head {
    Step fact;
    Priority priority = 0;
    bool recursive = false;
  };

  /// Equal signatures give equal supports, so a clause that a reload leaves alone is not run again.
  std::string signature;
  std::shared_ptr<const Origin> origin;
  std::vector<Step> body;
  std::vector<bool> recursive;  ///< By step of the body.
  std::vector<Head> heads;
  /// If not empty, the keyed node that counts the matches. The first pattern is its group, and the head has the value.
  std::string tally;
  bool quiet = false;  ///< A builtin's error just fails the match, because another clause reports it.
};

/// A node that keeps at most one result for each key that reaches it: a negation, an aggregate, a list or a time.
struct KeyedNode {
  std::string signature;
  std::shared_ptr<const Origin> origin;
  Step step;
  std::size_t keySize = 0;
  Priority priority = 0;

  /// The relation of the keys that reach it.
  [[nodiscard]] std::string groups() const { return "keys of " + signature; }
  /// The relation of its results: the key, then a value unless it is a negation.
  [[nodiscard]] std::string results() const { return "results of " + signature; }
};

/// The network as evaluation needs it.
struct Circuit {
  std::vector<Clause> clauses;
  std::vector<KeyedNode> keyedNodes;
};

}  // namespace retex::rete
