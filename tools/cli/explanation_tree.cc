#include <fmt/core.h>

#include <queue>
#include <string>
#include <vector>

#include "tools/cli/explanation_formats.h"
#include "tools/cli/explanation_words.h"

namespace retex::tools {
namespace {

/// It bounds both the indentation and the recursion.
constexpr std::size_t kDeepestLevel = 12;

class TreePrinter {
 public:
  TreePrinter(Console& console, const Explanation& explanation)
      : console_(console), nodes_(explanation.nodes), parents_(nodes_.size()), labels_(nodes_.size()) {
    for (const Explanation::Node& node : nodes_) {
      for (const std::size_t child : node.children) ++parents_[child];
    }
  }

  void print() {
    console_.print(inWords(nodes_.front()));
    printChildren(0, "", 1);
    for (; !sections_.empty(); sections_.pop()) {
      const std::size_t node = sections_.front();
      console_.print(fmt::format("\n[{}] {}", labels_[node], inWords(nodes_[node])));
      printChildren(node, "", 1);
    }
  }

 private:
  void printChildren(std::size_t parent, const std::string& indent, std::size_t level) {
    const std::vector<std::size_t>& children = nodes_[parent].children;
    for (const std::size_t& child : children) {
      const bool last = &child == &children.back();
      console_.line().append(indent).append(last ? "└─ " : "├─ ");
      if (printLine(child, level)) printChildren(child, indent + (last ? "   " : "│  "), level + 1);
    }
  }

  /// True if the node's children belong right below.
  bool printLine(std::size_t node, std::size_t level) {
    const bool hasChildren = !nodes_[node].children.empty();
    if (hasChildren && labels_[node] == 0 && level == kDeepestLevel) {
      labels_[node] = ++lastLabel_;
      sections_.push(node);
    }
    if (labels_[node] > 0) {
      console_.print(fmt::format("{}  see [{}]", inWords(nodes_[node]), labels_[node]));
      return false;
    }
    if (hasChildren && parents_[node] > 1) {
      labels_[node] = ++lastLabel_;
      console_.line() += fmt::format("[{}] ", lastLabel_);
    }
    console_.print(inWords(nodes_[node]));
    return hasChildren;
  }

  Console& console_;
  const std::vector<Explanation::Node>& nodes_;
  std::vector<std::size_t> parents_;  ///< How many each node has.
  std::vector<std::size_t> labels_;   ///< 0: none yet.
  std::size_t lastLabel_ = 0;
  std::queue<std::size_t> sections_;
};

}  // namespace

void printTree(Console& console, const Explanation& explanation) { TreePrinter(console, explanation).print(); }

}  // namespace retex::tools
