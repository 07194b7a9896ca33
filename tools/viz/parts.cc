#include "tools/viz/parts.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <span>

namespace retex::viz {
namespace {

constexpr std::size_t kLargestPart = 64;
// Arrows to readers make a hairball once there are more than a few, and more than one for so many nodes.
constexpr std::size_t kFewReaders = 6;
constexpr std::size_t kNodesPerReader = 3;

/// Disjoint sets of nodes. Each is named by its first node.
class Groups {
 public:
  explicit Groups(std::size_t nodes) : leaders_(nodes), sizes_(nodes, 1) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  std::size_t leaderOf(std::size_t node) {
    while (leaders_[node] != node) node = leaders_[node] = leaders_[leaders_[node]];
    return node;
  }
  std::size_t sizeOf(std::size_t node) { return sizes_[leaderOf(node)]; }

  /// Does nothing if the group would have more than `largest` nodes.
  void unite(std::size_t node, std::span<const std::size_t> others, std::size_t largest) {
    std::set<std::size_t> leaders{leaderOf(node)};
    for (const std::size_t other : others) leaders.insert(leaderOf(other));
    std::size_t size = 0;
    for (const std::size_t leader : leaders) size += sizes_[leader];
    if (size > largest) return;
    for (const std::size_t leader : leaders) leaders_[leader] = *leaders.begin();
    sizes_[*leaders.begin()] = size;
  }

 private:
  std::vector<std::size_t> leaders_;
  std::vector<std::size_t> sizes_;
};

Groups groupsAlongTokens(const std::vector<Node>& nodes) {
  std::vector<std::vector<std::size_t>> children(nodes.size());
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    for (const std::size_t parent : nodes[index].parents) children[parent].push_back(index);
  }
  std::vector<std::size_t> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return nodes[index].rules.size(); });
  Groups groups(nodes.size());
  for (const std::size_t index : order) groups.unite(index, children[index], kLargestPart);
  return groups;
}

}  // namespace

std::vector<Part> partsOf(const Network& network) {
  const std::vector<Node>& nodes = network.nodes;
  Groups alongTokens = groupsAlongTokens(nodes);
  Groups withReaders = alongTokens;
  std::vector<std::size_t> placed;
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    if (nodes[index].look == Look::Axiom) continue;
    placed.push_back(index);
    withReaders.unite(index, nodes[index].readers, nodes.size());
  }
  std::vector<std::size_t> arrows(nodes.size());
  for (const std::size_t index : placed) arrows[withReaders.leaderOf(index)] += nodes[index].readers.size();

  std::map<std::size_t, Part> byLeader;
  for (const std::size_t index : placed) {
    const std::size_t size = withReaders.sizeOf(index);
    const bool showsReaders =
        size <= kLargestPart && arrows[withReaders.leaderOf(index)] <= std::max(kFewReaders, size / kNodesPerReader);
    Part& part = byLeader[(showsReaders ? withReaders : alongTokens).leaderOf(index)];
    part.nodes.push_back(index);
    part.showsReaders = showsReaders;
  }
  std::vector<Part> parts;
  parts.reserve(byLeader.size());
  for (auto& [leader, part] : byLeader) parts.push_back(std::move(part));
  return parts;
}

}  // namespace retex::viz
