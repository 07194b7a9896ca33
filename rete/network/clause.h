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

/// A node that keeps at most one result for each key that reaches it: a negation, an aggregate, a list, a time, or the
/// value of an item.
struct KeyedNode {
  std::string signature;
  std::shared_ptr<const Origin> origin;
  Step step;
  std::size_t keySize = 0;
  Priority priority = 0;
  /// What it reads can rest on its own results. It answers when all else of its priority is at rest, by `stratum`.
  bool late = false;
  std::uint32_t stratum = 0;

  [[nodiscard]] bool weighs() const { return step.kind == Step::Kind::Contribute; }
  /// The relation of the keys that reach it.
  [[nodiscard]] std::string groups() const { return "keys of " + signature; }
  /// The relation of its results: the key, then a value unless it is a negation.
  [[nodiscard]] std::string results() const { return weighs() ? step.name : "results of " + signature; }
};

/// The signature of the keyed node that a `Contribute` goes to.
inline std::string weighingOf(const Step& contribution) {
  return "values " + std::to_string(static_cast<int>(contribution.aggregate)) + " of " + contribution.name + "/" +
         std::to_string(contribution.arguments.size());
}

/// The network as evaluation needs it.
struct Circuit {
  std::vector<Clause> clauses;
  std::vector<KeyedNode> keyedNodes;
  Dependencies::Idle idle;
  std::vector<Step> mirrored;  ///< Patterns of the relations whose supports from outside also go to their `statedOf`.
};

}  // namespace retex::rete
