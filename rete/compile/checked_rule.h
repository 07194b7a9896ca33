#pragma once

#include <memory>
#include <string>
#include <vector>

#include "rete/program/functor.h"
#include "rete/program/program.h"
#include "retex/outline.h"

namespace retex::rete {

/// How messages name a rule.
struct Origin {
  std::string name;
  Place place;
  std::size_t length = 0;  ///< Of its text.
};

using RuleKind = Outline::Rule::Kind;

/// Facts that the compiler adds. `kUnit` always holds, and starts the rules that have no pattern to start from.
constexpr std::string_view kUnit = "the unit";
/// `(bindings, arguments)` for each match of a rule with `print`.
constexpr std::string_view kPrinted = "printed lines";

/// A rule whose names are resolved. Nested rules are rules of their own.
struct CheckedRule {
  std::shared_ptr<const Origin> origin;
  std::string family;    ///< Its file and name. A changed rule takes over calls within its family.
  std::string identity;  ///< Unique, and the same after a reload unless the rule changed.
  RuleKind kind = RuleKind::Plain;
  std::vector<Step> body;
  std::vector<Step> head;
  const Prefixes* prefixes = nullptr;  ///< For labels.

  // Set when the network is built:
  std::size_t shown = 0;           ///< Its place in the outline.
  std::vector<std::size_t> nodes;  ///< That of each step, then its terminal.

  // Unless it is plain:
  std::vector<std::string> key;
  std::vector<Step> start;  ///< Conditions that the network can follow, whose matches give the keys of the instances.
  bool settles = false;

  /// The relation that the network keeps of the keys.
  [[nodiscard]] std::string instances() const { return "instances of " + identity; }
};

struct CompileContext {
  Terms& terms;
  const Schema& schema;
  const Functors& functors;
};

}  // namespace retex::rete
