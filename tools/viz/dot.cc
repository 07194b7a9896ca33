#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>

#include "tools/viz/describe.h"
#include "tools/viz/formats.h"
#include "tools/viz/parts.h"
#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

// Graphviz rejects very long strings, and a node should fit on a page.
constexpr std::size_t kDotColumns = 56;
constexpr std::size_t kLongestDotText = 400;

constexpr std::string_view kDotUndo = "color=red3, fontcolor=red3, style=dashed";
constexpr std::string_view kDotFeed = "color=cyan4, fontcolor=cyan4, style=dotted, penwidth=2";

/// For the inside of a quoted string.
std::string dotText(std::string_view text) {
  std::string out;
  for (const std::string& line : wrapped(clipped(text, kLongestDotText), kDotColumns)) {
    if (!out.empty()) out += "\\n";
    for (const char character : line) {
      if (character == '"' || character == '\\') out += '\\';
      out += character;
      if (character == '&') out += "amp;";  // Graphviz reads entities even in plain labels.
    }
  }
  return out;
}

std::string_view dotAttributes(Look look) {
  switch (look) {
    case Look::Alpha:
      return "shape=box, fillcolor=lightblue";
    case Look::Join:
      return "shape=ellipse, fillcolor=white";
    case Look::Negation:
      return "shape=octagon, fillcolor=mistyrose";
    case Look::Aggregate:
      return "shape=folder, fillcolor=thistle";
    case Look::Functor:
      return "shape=note, fillcolor=lightyellow";
    case Look::Transition:
      return "shape=component, fillcolor=orange, penwidth=2";
    case Look::Start:
      return R"(shape=tab, fillcolor=white, style="filled,dashed")";
    case Look::Axiom:
      return "shape=box, fillcolor=honeydew";
    case Look::Terminal:
      break;
  }
  return "shape=tab, fillcolor=palegreen";
}

void printDotNode(tools::Console& console, const Network& network, std::size_t index) {
  const Node& node = network.nodes[index];
  std::string label = dotText(titleOf(node));
  for (const std::string& trait : traitsAndTokensOf(network, node)) label += "\\n" + dotText(trait);
  console.print(fmt::format(R"(  n{} [label="{}", {}{}{}];)", index, label, dotAttributes(node.look),
                            node.stored ? ", peripheries=2" : "", node.costly ? ", color=magenta3, penwidth=5" : ""));
  for (std::size_t position = 0; position < node.parents.size(); ++position) {
    const std::string_view role = roleOfParent(node, position);
    const std::string attributes = role.empty() ? "" : fmt::format(R"( [label="{}"])", role);
    console.print(fmt::format("  n{} -> n{}{};", node.parents[position], index, attributes));
  }
  if (node.undoes) {
    console.print(fmt::format(R"(  n{} -> n{} [label="undo", {}, constraint=false];)", index, *node.undoes, kDotUndo));
  }
}

void printDotReaders(tools::Console& console, const Network& network) {
  for (const Part& part : partsOf(network)) {
    if (!part.showsReaders) continue;
    for (const std::size_t index : part.nodes) {
      for (const std::size_t reader : network.nodes[index].readers) {
        console.print(fmt::format(R"(  n{} -> n{} [label="read by", {}];)", index, reader, kDotFeed));
      }
    }
  }
}

void printDotLegend(tools::Console& console, const Network& network) {
  console.print("  subgraph cluster_legend {");
  console.print(R"(    label="Legend"; fontname="Helvetica"; color=gray;)");
  std::string_view above;
  for (const LookWords& words : kLooks) {
    if (std::ranges::count(network.nodes, words.look, &Node::look) == 0) continue;
    console.print(fmt::format(R"(    {0} [label="{0}\n{1}", {2}];)", words.name, dotText(words.meaning),
                              dotAttributes(words.look)));
    if (!above.empty()) console.print(fmt::format("    {} -> {} [style=invis];", above, words.name));
    above = words.name;
  }
  for (const MarkWords& words : marksOf(network)) {
    console.print(fmt::format(R"(    "{0}" [label="{0}\n{1}", shape=plaintext, style=solid];)", words.mark,
                              dotText(words.meaning)));
    console.print(fmt::format(R"(    "{}" -> "{}" [style=invis];)", above, words.mark));
    above = words.mark;
  }
  console.print("  }");
}

}  // namespace

void printDot(tools::Console& console, const Network& network) {
  console.print("digraph network {");
  console.print(R"(  node [style=filled, fontname="Helvetica", fontsize=11];)");
  console.print(R"(  edge [fontname="Helvetica", fontsize=9];)");
  for (std::size_t index = 0; index < network.nodes.size(); ++index) printDotNode(console, network, index);
  printDotReaders(console, network);
  printDotLegend(console, network);
  console.print("}");
}

}  // namespace retex::viz
