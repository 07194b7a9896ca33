#include "rete/eval/sweeps.h"

#include <algorithm>

namespace retex::rete {
namespace {

/// So many revisions can happen without a cycle, where values must come out exact.
constexpr std::uint32_t kExactRevisions = 16;
/// A value diverges if its steps in one run of revisions are no smaller than in the run before. The fewer the items,
/// the longer the runs can be.
constexpr std::size_t kShortestRun = 500;
constexpr std::size_t kLongestRun = 100'000;
constexpr std::uint32_t kMostRevisions = 1'000'000;

}  // namespace

Sweeps::NodeId Sweeps::nodeOf(FactRef group) {
  const auto [entry, isNew] = byGroup_.try_emplace(group.bits(), nodes_.size());
  if (isNew) nodes_.push_back({group, entry->second});
  return entry->second;
}

void Sweeps::noteReader(FactRef group) {
  if (current_ == kNoNode) return;
  const NodeId reader = nodeOf(group);
  if (std::exchange(nodes_[reader].lastRead, current_) == current_) return;
  nodes_[current_].readers.push_back(reader);
  ++readerCount_;
}

void Sweeps::add(FactRef group, Priority priority, std::uint32_t stratum) {
  const NodeId node = nodeOf(group);
  const bool passed = current_ != kNoNode && nodes_[node].position <= nodes_[current_].position;
  heap_.push_back({priority, stratum, sweep_ + (passed ? 1 : 0), nodes_[node].position, node});
  std::ranges::push_heap(heap_, std::greater());
}

std::optional<Priority> Sweeps::priority() const {
  return heap_.empty() ? std::nullopt : std::optional(heap_.front().priority);
}

Sweeps::Turn Sweeps::next() {
  if (revisionsSinceSort_ > 16 + (nodes_.size() + readerCount_) / 4) sortByReaders();
  std::ranges::pop_heap(heap_, std::greater());
  const Entry entry = heap_.back();
  heap_.pop_back();
  sweep_ = entry.sweep;
  current_ = entry.node;
  nodes_[current_].answered = true;
  return {nodes_[current_].group, entry.priority};
}

bool Sweeps::hasAnswered(FactRef group) const {
  const auto found = byGroup_.find(group.bits());
  return found != byGroup_.end() && nodes_[found->second].answered;
}

Sweeps::Verdict Sweeps::judge(double step, double relativeStep) {
  Node& node = nodes_[current_];
  if (node.revisions >= kExactRevisions && relativeStep <= kTolerance) return Verdict::Converged;
  node.largestStep = std::max(node.largestStep, static_cast<float>(std::min(step, 1e38)));
  if (++node.revisions - node.judgedAt >= std::clamp(kLongestRun / nodes_.size(), kShortestRun, kLongestRun)) {
    if (node.largestStep >= node.largestBefore && node.largestStep > 0) return Verdict::Diverges;
    if (node.revisions >= kMostRevisions) return Verdict::Diverges;
    node.largestBefore = std::exchange(node.largestStep, 0);
    node.judgedAt = node.revisions;
  }
  // The new value will disturb them all again.
  for (const NodeId reader : node.readers) nodes_[reader].lastRead = kNoNode;
  readerCount_ -= node.readers.size();
  node.readers.clear();
  ++revisionsSinceSort_;
  return Verdict::Revise;
}

/// The reverse of the order in which a depth-first search leaves the nodes.
void Sweeps::sortByReaders() {
  std::vector<bool> seen(nodes_.size());
  std::vector<std::pair<NodeId, std::size_t>> path;
  auto position = static_cast<std::uint32_t>(nodes_.size());
  for (NodeId root = 0; root < nodes_.size(); ++root) {
    if (!seen[root]) path.emplace_back(root, 0);
    seen[root] = true;
    while (!path.empty()) {
      Node& node = nodes_[path.back().first];
      if (path.back().second == node.readers.size()) {
        node.position = --position;
        path.pop_back();
      } else if (const NodeId reader = node.readers[path.back().second++]; !seen[reader]) {
        seen[reader] = true;
        path.emplace_back(reader, 0);
      }
    }
  }
  for (Entry& entry : heap_) std::tie(entry.sweep, entry.position) = std::pair(sweep_, nodes_[entry.node].position);
  std::ranges::make_heap(heap_, std::greater());
  revisionsSinceSort_ = 0;
}

void Sweeps::clear() {
  if (!nodes_.empty()) *this = {};
}

}  // namespace retex::rete
