#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "tools/viz/network.h"

// The words that every format uses for the parts of a network.
namespace retex::viz {

struct LookWords {
  Look look;
  std::string_view name;  ///< Also its class in the style sheet.
  std::string_view meaning;
};

/// In the order of `Look`.
inline constexpr std::array<LookWords, 9> kLooks{{
    {Look::Alpha, "alpha", "Selects the facts that match a pattern."},
    {Look::Join, "join", "Pairs the tokens of its two queues that agree on the key."},
    {Look::Negation, "negation", "Passes a token unless a fact matches."},
    {Look::Aggregate, "aggregate", "Counts, sums or takes an extreme for each group."},
    {Look::Functor, "functor", "Tests or computes. It changes nothing."},
    {Look::Transition, "transition", "A functor that acts, and that a rollback undoes."},
    {Look::Terminal, "terminal", "Concludes the head of a rule."},
    {Look::Start, "start", "Each token here starts one run of a transaction."},
    {Look::Axiom, "axiom", "A fact that a rule file states."},
}};

inline const LookWords& wordsFor(Look look) { return kLooks.at(static_cast<std::size_t>(look)); }

/// A mark in the labels of rules that run on demand.
struct MarkWords {
  std::string_view mark;
  std::string_view meaning;
};
/// Those that the network has.
std::vector<MarkWords> marksOf(const Network& network);

/// The kind and the label: `alpha order(?id)`.
std::string titleOf(const Node& node);
/// `key ?id`, `no key` or `grouped by ?item`. Empty for a node that has no such thing.
std::string keyOf(const Node& node);
/// `3 tokens`, or `over 1,000 tokens` where counting was given up.
std::string tokensOf(const Node& node);
/// Its key, whether it is stored or a transition, and the rules that share it or that it ends.
std::vector<std::string> traitsOf(const Network& network, const Node& node);
/// Those, and then its tokens if they are counted.
std::vector<std::string> traitsAndTokensOf(const Network& network, const Node& node);

/// What the parent at `position` is to the node: `left queue`. Empty for an only parent.
std::string_view roleOfParent(const Node& node, std::size_t position);

/// `transaction ship (shop.rules:5), key ?id`
std::string describeRule(const Outline::Rule& rule);

}  // namespace retex::viz
