#pragma once

#include <functional>

#include "rete/partition/layout.h"
#include "rete/partition/sizes.h"

namespace retex::rete {

/// One join of a rule, and how its tokens and its facts come to the same rank.
struct Hop {
  enum class Facts : std::uint8_t {
    AtHome,
    Keyed,       ///< A copy of them is placed by `key`.
    Replicated,  ///< Each rank has a copy.
    OnGrid,      ///< A copy of them is placed on the route's grid.
    InParts,     ///< Each rank aggregates its own, and all get the results.
  };

  std::size_t step = 0;  ///< A pattern, a negation or an aggregate.
  Facts facts = Facts::AtHome;
  std::string key;
  bool movesTokens = false;    ///< The tokens are first stored, and placed by `key`.
  bool needsBuiltins = false;  ///< All that stand before it in the rule must run first.
};

/// The way of a rule's tokens through the cluster.
struct Route {
  std::vector<Hop> hops;
  std::map<std::string, unsigned> grid;      ///< A variable for each axis, and its length.
  std::map<std::string, std::size_t> homes;  ///< The columns that it chooses for tables.
  double cost = 0;                           ///< The rows that it adds to the fullest rank.
};

/// Whether the home of a pattern's table may still be chosen.
using HomeIsOpen = std::function<bool(const Step& pattern)>;

/// The cheapest among the routes that it tries. A negation or an aggregate must have one pattern, which comes first.
Route routeOf(const Terms& terms, const Schema& schema, const Layout& layout, const Sizes& sizes,
              const HomeIsOpen& homeIsOpen, const CheckedRule& rule);

/// The pattern of a hop's step.
inline const Step& patternOf(const Step& join) { return join.body.empty() ? join : join.body[0]; }

}  // namespace retex::rete
