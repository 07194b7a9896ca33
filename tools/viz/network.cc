#include "tools/viz/network.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "tools/viz/labels.h"
#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

// A node is costly with at least so many tokens, and at least this part of what the fullest node has.
constexpr std::uint64_t kFewestCostlyTokens = 100;
constexpr std::uint64_t kCostlyPart = 4;

Look lookOf(const Outline::Node& node) {
  using Kind = Outline::Node::Kind;
  switch (node.kind) {
    case Kind::Alpha:
      return Look::Alpha;
    case Kind::Join:
      return Look::Join;
    case Kind::Negation:
      return Look::Negation;
    case Kind::Aggregate:
      return Look::Aggregate;
    case Kind::Functor:
      return node.transition ? Look::Transition : Look::Functor;
    case Kind::Terminal:
      break;
  }
  if (node.starts) return Look::Start;
  return node.parents.empty() ? Look::Axiom : Look::Terminal;
}

/// A terminal only repeats the count of its parent.
bool isCostly(const Outline::Node& node, std::uint64_t mostTokens) {
  return node.kind != Outline::Node::Kind::Terminal && node.tokens >= kFewestCostlyTokens &&
         (node.moreTokens || node.tokens >= mostTokens / kCostlyPart);
}

std::string readable(std::string_view text) { return printable(withUserNames(text)); }

Outline::Rule readableRule(Outline::Rule rule) {
  rule.name = printable(rule.name);
  rule.file = printable(rule.file);
  std::erase(rule.text, '\r');
  rule.text = printable(rule.text, "\n\t");
  for (std::string& variable : rule.key) variable = readable(variable);
  return rule;
}

Node readableNode(const Outline::Node& source) {
  Node node{source};
  node.look = lookOf(node);
  node.label = readable(node.label);
  node.file = printable(node.file);
  for (std::string& variable : node.key) variable = readable(variable);
  for (std::string& token : node.sample) token = readable(token);
  return node;
}

void linkRollbacks(std::vector<Node>& nodes) {
  std::vector<std::optional<std::size_t>> lastTransition(nodes.size());
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    if (!node.parents.empty()) lastTransition[index] = lastTransition[node.parents.front()];
    if (node.look == Look::Transition || node.look == Look::Terminal) node.undoes = lastTransition[index];
    if (node.look == Look::Transition) lastTransition[index] = index;
  }
}

}  // namespace

Network networkOf(const Outline& outline, std::string_view onlyRule) {
  Network network{.counted = outline.counted};
  const auto isShown = [&](std::size_t rule) { return onlyRule.empty() || outline.rules.at(rule).name == onlyRule; };
  for (std::size_t rule = 0; rule < outline.rules.size(); ++rule) {
    network.rules.push_back(readableRule(outline.rules[rule]));
    if (isShown(rule)) network.shownRules.push_back(rule);
  }

  std::uint64_t mostTokens = 0;
  for (const Outline::Node& node : outline.nodes) mostTokens = std::max(mostTokens, node.tokens);

  std::map<std::size_t, std::size_t> newIndex;
  for (std::size_t index = 0; index < outline.nodes.size(); ++index) {
    if (std::ranges::none_of(outline.nodes[index].rules, isShown)) continue;
    Node node = readableNode(outline.nodes[index]);
    node.original = index;
    node.costly = isCostly(node, mostTokens);
    for (std::size_t& parent : node.parents) parent = newIndex.at(parent);
    newIndex[index] = network.nodes.size();
    network.nodes.push_back(std::move(node));
  }
  linkRollbacks(network.nodes);
  for (Node& node : network.nodes) {
    std::erase_if(node.readers, [&](std::size_t reader) { return !newIndex.contains(reader); });
    for (std::size_t& reader : node.readers) reader = newIndex.at(reader);
  }
  return network;
}

bool sameShape(const Network& left, const Network& right) {
  const auto ruleShape = [](const Outline::Rule& rule) { return std::tie(rule.name, rule.file, rule.line, rule.text); };
  const auto nodeShape = [](const Node& node) {
    return std::tie(node.look, node.label, node.parents, node.rules, node.stored);
  };
  return std::ranges::equal(left.rules, right.rules, {}, ruleShape, ruleShape) &&
         std::ranges::equal(left.nodes, right.nodes, {}, nodeShape, nodeShape);
}

}  // namespace retex::viz
