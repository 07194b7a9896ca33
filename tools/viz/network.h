#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "retex/outline.h"

namespace retex::viz {

/// What decides the shape and the colour of a node.
enum class Look : std::uint8_t { Alpha, Join, Negation, Aggregate, Functor, Transition, Terminal, Start, Axiom };

/// A node of an outline, with what follows from its place among the others.
struct Node : Outline::Node {
  Look look = Look::Alpha;
  std::size_t original = 0;  ///< Its index in the outline.
  /// For the terminal of a transaction or a transition: the transition before it, where a rollback goes next.
  std::optional<std::size_t> undoes;
  bool costly = false;
};

/// What every format shows. All its text is `printable`, and has the user's names for variables.
struct Network {
  std::vector<Outline::Rule> rules;     ///< All, also where only one is shown: nodes are shared with the others.
  std::vector<std::size_t> shownRules;  ///< Into `rules`.
  std::vector<Node> nodes;              ///< Parents come before their children.
  bool counted = false;
};

/// With `onlyRule`, just the nodes of the rules of that name. There may be none.
Network networkOf(const Outline& outline, std::string_view onlyRule);

/// The same network, whatever its tokens.
bool sameShape(const Network& left, const Network& right);

}  // namespace retex::viz
