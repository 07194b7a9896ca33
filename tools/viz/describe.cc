#include "tools/viz/describe.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

constexpr std::size_t kMostRulesNamed = 8;

std::string_view kindOf(const Node& node) {
  if (node.kind == Node::Kind::Terminal) return "terminal";
  return node.kind == Node::Kind::Functor ? "functor" : wordsFor(node.look).name;
}

std::string_view kindOf(const Outline::Rule& rule) {
  using Kind = Outline::Rule::Kind;
  switch (rule.kind) {
    case Kind::Transaction:
      return "transaction";
    case Kind::Default:
      return "default rule";
    case Kind::Removing:
      return "removing rule";
    case Kind::Linear:
      return "linear rule";
    case Kind::Plain:
      break;
  }
  return rule.backward ? "backward rule" : "rule";
}

std::string ruleNames(const Network& network, std::span<const std::size_t> rules) {
  std::vector<std::string> names;
  for (const std::size_t rule : rules.first(std::min(rules.size(), kMostRulesNamed))) {
    names.push_back(network.rules.at(rule).name);
  }
  if (rules.size() > names.size()) names.push_back(fmt::format("and {} more", rules.size() - names.size()));
  return fmt::to_string(fmt::join(names, ", "));
}

}  // namespace

std::vector<MarkWords> marksOf(const Network& network) {
  constexpr auto kMarks = std::to_array<MarkWords>({
      {"asked:", "A question. The rules below it answer, and a terminal asks. _ is left open."},
      {"stated:", "Facts that do not come from backward or weighted rules."},
      {"match:", "The matches of a weighted rule, so that each contributes once."},
      {"override:", "A pushed value takes the place of the item's own."},
      {"+=", "Contributes to an item, whose value is the sum."},
      {"*=", "Contributes to an item, whose value is the product."},
      {"min=", "Contributes to an item, whose value is the least."},
      {"max=", "Contributes to an item, whose value is the greatest."},
  });
  constexpr auto kTemporal = std::to_array<MarkWords>({
      {"next", "Its condition held one commit after the token came."},
      {"eventually", "Its condition has held at some commit since the token came."},
      {"always", "Its condition has held at every commit since the token came."},
      {"until", "Since the token came, the second condition has held, and the first at every commit before that."},
      {"precedes", "As until, or the first condition has held at every commit since the token came."},
      {"asLongAs", "The first condition has held at every commit since the token came, and the second holds now."},
  });
  std::vector<MarkWords> marks;
  std::ranges::copy_if(kMarks, std::back_inserter(marks), [&](const MarkWords& words) {
    const std::string infix = fmt::format(") {} ", words.mark);
    return std::ranges::any_of(network.nodes, [&](const Node& node) {
      return node.label.starts_with(words.mark) || node.label.find(infix) != std::string::npos;
    });
  });
  std::ranges::copy_if(kTemporal, std::back_inserter(marks), [&](const MarkWords& words) {
    return std::ranges::any_of(network.nodes, [&](const Node& node) {
      return node.look == Look::Aggregate && node.label.starts_with(fmt::format("{}(", words.mark));
    });
  });
  return marks;
}

std::string titleOf(const Node& node) {
  return fmt::format("{}{}{}", kindOf(node), node.label.empty() ? "" : " ", node.label);
}

std::string keyOf(const Node& node) {
  if (node.key.empty()) return node.look == Look::Join ? "no key" : "";
  return fmt::format("{} {}", node.look == Look::Aggregate ? "grouped by" : "key", fmt::join(node.key, ", "));
}

std::string tokensOf(const Node& node) { return (node.moreTokens ? "over " : "") + quantity(node.tokens, "token"); }

std::vector<std::string> traitsOf(const Network& network, const Node& node) {
  std::vector<std::string> traits;
  if (const std::string key = keyOf(node); !key.empty()) traits.push_back(key);
  if (node.transition) traits.emplace_back("transition");
  if (node.stored) traits.emplace_back("stored");
  if (node.rules.size() > 1) {
    traits.push_back("shared by " + ruleNames(network, node.rules));
  } else if (node.kind == Node::Kind::Terminal && !node.rules.empty()) {
    traits.push_back((node.starts ? "starts " : "ends ") + ruleNames(network, node.rules));
  }
  return traits;
}

std::vector<std::string> traitsAndTokensOf(const Network& network, const Node& node) {
  std::vector<std::string> traits = traitsOf(network, node);
  if (network.counted) traits.push_back(tokensOf(node));
  if (node.costly) traits.emplace_back("costly");
  return traits;
}

std::string_view roleOfParent(const Node& node, std::size_t position) {
  if (node.parents.size() < 2) return {};
  if (node.look == Look::Join) return position == 0 ? "left queue" : "right queue";
  if (position == 0) return "tokens";
  if (node.look == Look::Negation) return "unless";
  return node.look == Look::Aggregate ? "over" : "reads";
}

std::string describeRule(const Outline::Rule& rule) {
  const std::string key = rule.key.empty() ? "" : fmt::format(", key {}", fmt::join(rule.key, ", "));
  return fmt::format("{} {} ({}:{}){}", kindOf(rule), rule.name, rule.file, rule.line, key);
}

}  // namespace retex::viz
