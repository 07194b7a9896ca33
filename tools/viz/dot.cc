#include <fmt/format.h>

#include <string>
#include <string_view>

#include "tools/viz/describe.h"
#include "tools/viz/formats.h"

namespace retex::tools {
namespace {

using NodeKind = Outline::Node::Kind;

// Graphviz rejects very long strings, and a node should fit on a page.
constexpr std::size_t kWrapAfter = 48;
constexpr std::size_t kLongestLine = 400;

bool continuesCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// One line of a label, wrapped at spaces, for the inside of a quoted string.
std::string escaped(std::string_view text) {
  std::string out;
  std::size_t lineStart = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char character = text[at];
    if (at >= kLongestLine && !continuesCharacter(character)) return out + "...";
    if (character == ' ' && at - lineStart >= kWrapAfter) {
      out += "\\n";
      lineStart = at;
    } else if (character == '&') {
      out += "&amp;";  // Graphviz reads entities even in plain labels.
    } else {
      if (character == '"' || character == '\\') out += '\\';
      out += character;
    }
  }
  return out;
}

std::string_view lookOf(const Outline::Node& node) {
  switch (node.kind) {
    case NodeKind::Alpha:
      return "shape=box, fillcolor=lightblue";
    case NodeKind::Join:
      return "shape=ellipse, fillcolor=white";
    case NodeKind::Negation:
      return "shape=octagon, fillcolor=mistyrose";
    case NodeKind::Aggregate:
      return "shape=folder, fillcolor=thistle";
    case NodeKind::Functor:
      return node.transition ? "shape=component, fillcolor=orange, penwidth=2" : "shape=note, fillcolor=lightyellow";
    case NodeKind::Terminal:
      break;
  }
  return "shape=tab, fillcolor=palegreen";
}

void printNode(Console& console, const Outline& outline, std::size_t index) {
  const Outline::Node& node = outline.nodes[index];
  std::string label = escaped(titleOf(node));
  for (const std::string& trait : traitsOf(outline, node)) label += "\\n" + escaped(trait);
  console.print(
      fmt::format(R"(  n{} [label="{}", {}{}];)", index, label, lookOf(node), node.stored ? ", peripheries=2" : ""));
  for (std::size_t position = 0; position < node.parents.size(); ++position) {
    const std::string_view role = roleOfParent(node, position);
    const std::string attributes = role.empty() ? "" : fmt::format(R"( [label="{}"])", role);
    console.print(fmt::format("  n{} -> n{}{};", node.parents[position], index, attributes));
  }
}

}  // namespace

void printDot(Console& console, const Outline& outline) {
  console.print("digraph network {");
  console.print(R"(  node [style=filled, fontname="Helvetica", fontsize=11];)");
  console.print(R"(  edge [fontname="Helvetica", fontsize=9];)");
  for (std::size_t index = 0; index < outline.nodes.size(); ++index) printNode(console, outline, index);
  console.print("}");
}

}  // namespace retex::tools
