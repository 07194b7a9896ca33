#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

#include "tools/viz/describe.h"
#include "tools/viz/formats.h"

namespace retex::tools {
namespace {

void printNodeLines(Console& console, const Outline& outline, std::size_t index) {
  const Outline::Node& node = outline.nodes[index];
  const std::vector<std::string> traits = traitsOf(outline, node);
  const std::string bracket = traits.empty() ? "" : fmt::format("  [{}]", fmt::join(traits, "; "));
  console.print(fmt::format("  n{:<3} {}{}", index, titleOf(node), bracket));
  for (std::size_t position = 0; position < node.parents.size(); ++position) {
    const std::string_view role = roleOfParent(node, position);
    console.print(fmt::format("         {}: n{}", role.empty() ? "after" : role, node.parents[position]));
  }
}

}  // namespace

void printText(Console& console, const Outline& outline) {
  console.print(fmt::format("rules: {}", outline.rules.size()));
  for (const Outline::Rule& rule : outline.rules) console.print("  " + describeRule(rule));
  console.print(fmt::format("nodes: {}", outline.nodes.size()));
  for (std::size_t index = 0; index < outline.nodes.size(); ++index) printNodeLines(console, outline, index);
}

}  // namespace retex::tools
