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
/// The arguments of `hide`.
constexpr std::string_view kHiddenNodes = "hidden nodes";

/// A rule whose names are resolved. Nested rules are rules of their own.
struct CheckedRule {
  std::shared_ptr<const Origin> origin;
  std::string family;    ///< Its file and name. A changed rule takes over calls within its family.
  std::string identity;  ///< Unique, and the same after a reload unless the rule changed.
  RuleKind kind = RuleKind::Plain;
  std::vector<Step> body;
  std::vector<Step> head;
  const Prefixes* prefixes = nullptr;  ///< For labels.

  bool backward = false;
  std::size_t repeats = 1;  ///< As in `Rule`.
  /// Its file has forward rules that write backward ones, and so relies on the ways of Jena's hybrid engine.
  bool hybrid = false;
  /// Variables of the head that a question must give, and must leave open, for the rule to answer it.
  std::vector<std::string> given;
  std::vector<std::string> open;
  bool ofClock = false;  ///< It serves a temporal condition of the rule at `origin`, and users do not see it.

  // Set when questions are added:
  bool replaced = false;  ///< Other rules stand for it in the network.
  bool essential = true;  ///< Its heads are kept up to date even if no rule reads them.
  bool onlyAsks = false;  ///< Its questions enter the network, and it does not.
  bool quiet = false;     ///< A builtin's error just fails the match.
  std::uint32_t stratum = 0;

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
