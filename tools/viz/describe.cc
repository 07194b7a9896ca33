#include "tools/viz/describe.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <span>

namespace retex::tools {
namespace {

using NodeKind = Outline::Node::Kind;
using RuleKind = Outline::Rule::Kind;

constexpr std::size_t kMostRulesNamed = 8;

std::string printable(std::string_view text) {
  std::string shown;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (std::iscntrl(byte) != 0) {
      shown += fmt::format("\\u{:04X}", byte);
    } else {
      shown += character;
    }
  }
  return shown;
}

std::string_view nameOf(NodeKind kind) {
  switch (kind) {
    case NodeKind::Alpha:
      return "alpha";
    case NodeKind::Join:
      return "join";
    case NodeKind::Negation:
      return "negation";
    case NodeKind::Aggregate:
      return "aggregate";
    case NodeKind::Functor:
      return "functor";
    case NodeKind::Terminal:
      break;
  }
  return "terminal";
}

std::string_view nameOf(RuleKind kind) {
  switch (kind) {
    case RuleKind::Transaction:
      return "transaction";
    case RuleKind::Default:
      return "default rule";
    case RuleKind::Removing:
      return "removing rule";
    case RuleKind::Linear:
      return "linear rule";
    case RuleKind::Plain:
      break;
  }
  return "rule";
}

std::string ruleNames(const Outline& outline, std::span<const std::size_t> rules) {
  std::vector<std::string> names;
  for (const std::size_t rule : rules.first(std::min(rules.size(), kMostRulesNamed))) {
    names.push_back(printable(outline.rules.at(rule).name));
  }
  if (rules.size() > names.size()) names.push_back(fmt::format("and {} more", rules.size() - names.size()));
  return fmt::to_string(fmt::join(names, ", "));
}

}  // namespace

std::string titleOf(const Outline::Node& node) {
  return fmt::format("{}{}{}", nameOf(node.kind), node.label.empty() ? "" : " ", printable(node.label));
}

std::vector<std::string> traitsOf(const Outline& outline, const Outline::Node& node) {
  std::vector<std::string> traits;
  if (!node.key.empty()) {
    const std::string_view use = node.kind == NodeKind::Aggregate ? "grouped by" : "key";
    traits.push_back(printable(fmt::format("{} {}", use, fmt::join(node.key, ", "))));
  } else if (node.kind == NodeKind::Join) {
    traits.emplace_back("no key");
  }
  if (node.transition) traits.emplace_back("transition");
  if (node.stored) traits.emplace_back("stored");
  if (node.rules.size() > 1) {
    traits.push_back("shared by " + ruleNames(outline, node.rules));
  } else if (node.kind == NodeKind::Terminal && !node.rules.empty()) {
    traits.push_back("ends " + ruleNames(outline, node.rules));
  }
  return traits;
}

std::string_view roleOfParent(const Outline::Node& node, std::size_t position) {
  if (node.parents.size() < 2) return {};
  if (node.kind == NodeKind::Join) return position == 0 ? "left queue" : "right queue";
  if (position == 0) return "tokens";
  if (node.kind == NodeKind::Negation) return "unless";
  return node.kind == NodeKind::Aggregate ? "over" : "reads";
}

std::string describeRule(const Outline::Rule& rule) {
  const std::string key = rule.key.empty() ? "" : fmt::format(", key {}", fmt::join(rule.key, ", "));
  return printable(fmt::format("{} {} ({}:{}){}", nameOf(rule.kind), rule.name, rule.file, rule.line, key));
}

}  // namespace retex::tools
