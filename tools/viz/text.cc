#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/viz/describe.h"
#include "tools/viz/formats.h"

namespace retex::viz {
namespace {

constexpr std::size_t kMostReadersListed = 12;

void printNodeLines(tools::Console& console, const Network& network, std::size_t index) {
  const Node& node = network.nodes[index];
  const std::vector<std::string> traits = traitsAndTokensOf(network, node);
  const std::string bracket = traits.empty() ? "" : fmt::format("  [{}]", fmt::join(traits, "; "));
  console.print(fmt::format("  n{:<3} {}{}", index, titleOf(node), bracket));
  for (std::size_t position = 0; position < node.parents.size(); ++position) {
    const std::string_view role = roleOfParent(node, position);
    console.print(fmt::format("         {}: n{}", role.empty() ? "after" : role, node.parents[position]));
  }
  if (node.undoes) console.print(fmt::format("         rolls back to: n{}", *node.undoes));
  if (node.readers.empty()) return;
  const auto listed = std::span(node.readers).first(std::min(node.readers.size(), kMostReadersListed));
  const std::size_t others = node.readers.size() - listed.size();
  console.print(fmt::format("         read by: n{}{}", fmt::join(listed, ", n"),
                            others == 0 ? "" : fmt::format(", and {} more", others)));
}

}  // namespace

void printText(tools::Console& console, const Network& network) {
  console.print(fmt::format("rules: {}", network.shownRules.size()));
  for (const std::size_t rule : network.shownRules) console.print("  " + describeRule(network.rules[rule]));
  console.print(fmt::format("nodes: {}", network.nodes.size()));
  for (std::size_t index = 0; index < network.nodes.size(); ++index) printNodeLines(console, network, index);
  const std::vector<MarkWords> marks = marksOf(network);
  if (!marks.empty()) console.print("legend:");
  for (const MarkWords& words : marks) console.print(fmt::format("  {:<10} {}", words.mark, words.meaning));
}

}  // namespace retex::viz
