#include "rete/compile/dependencies.h"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>
#include <limits>
#include <numeric>

namespace retex::rete {
namespace {

using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS>;
constexpr Priority kNoDeadline = std::numeric_limits<Priority>::max();

/// The longest path to each component. Boost numbers them with the sinks first.
std::vector<Priority> depths(const Graph& graph, const std::vector<std::size_t>& component, std::size_t count) {
  std::vector<std::size_t> vertices(component.size());
  std::iota(vertices.begin(), vertices.end(), 0);
  std::ranges::sort(vertices, std::greater(), [&](std::size_t vertex) { return component[vertex]; });
  std::vector<Priority> depth(count, 1);
  for (const std::size_t vertex : vertices) {
    for (const std::size_t next : boost::make_iterator_range(boost::adjacent_vertices(vertex, graph))) {
      if (component[next] == component[vertex]) continue;
      depth[component[next]] = std::max(depth[component[next]], depth[component[vertex]] + 1);
    }
  }
  return depth;
}

}  // namespace

Dependencies::Dependencies(std::span<const Unit> units) : reads_(units.size()), writes_(units.size()) {
  Graph graph(units.size());
  ShapeIndex read;
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    for (const Read& one : units[unit].reads) {
      boost::add_edge(reads_[unit].emplace_back(units.size() + read.add(one.pattern)), unit, graph);
    }
  }
  const std::size_t firstWritten = units.size() + read.size();
  ShapeIndex written;
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    for (const Step& write : units[unit].writes) {
      const std::size_t known = written.size();
      const std::size_t vertex = writes_[unit].emplace_back(firstWritten + written.add(write));
      boost::add_edge(unit, vertex, graph);
      if (written.size() == known) continue;
      for (const std::size_t shape : read.overlapping(write)) boost::add_edge(vertex, units.size() + shape, graph);
    }
  }

  component_.resize(boost::num_vertices(graph));
  if (component_.empty()) return;
  depth_ = depths(graph, component_, boost::strong_components(graph, component_.data()));
  Edges edges;
  for (const auto edge : boost::make_iterator_range(boost::edges(graph))) {
    edges.emplace_back(component_[boost::source(edge, graph)], component_[boost::target(edge, graph)]);
  }
  placeIdle(units, edges);

  deadline_.assign(component_.size(), kNoDeadline);
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    for (std::size_t at = 0; at < reads_[unit].size() && !isIdle(unit); ++at) {
      const bool before = units[unit].reads[at].strict && !readIsRecursive(unit, at);
      deadline_[reads_[unit][at]] = std::min(deadline_[reads_[unit][at]], priority(unit) - (before ? 1 : 0));
    }
  }
  for (std::size_t vertex = firstWritten; vertex < component_.size(); ++vertex) {
    for (const std::size_t next : boost::make_iterator_range(boost::adjacent_vertices(vertex, graph))) {
      deadline_[vertex] = std::min(deadline_[vertex], deadline_[next]);
    }
  }
}

/// `edges` are between components.
void Dependencies::placeIdle(std::span<const Unit> units, const Edges& edges) {
  std::vector<bool> needed(depth_.size());
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    if (!units[unit].essential) continue;
    needed[component_[unit]] = true;
    for (const std::size_t vertex : writes_[unit]) needed[component_[vertex]] = true;
  }
  Edges sinksFirst = edges;
  std::ranges::sort(sinksFirst);
  sinksFirst.erase(std::unique(sinksFirst.begin(), sinksFirst.end()), sinksFirst.end());
  for (const auto& [from, to] : sinksFirst) needed[from] = needed[from] || needed[to];

  Priority depth = *std::ranges::max_element(depth_) + 1;
  idle_.first = 2 * depth;
  for (std::size_t component = depth_.size(); component-- > 0;) {
    if (!needed[component]) depth_[component] = depth++;
  }
  idle_.feeders.resize(depth - idle_.first / 2);
  for (const auto& [from, to] : sinksFirst) {
    if (from != to && !needed[from]) idle_.feeders[depth_[to] - idle_.first / 2].push_back(2 * depth_[from]);
  }
}

Priority Dependencies::writePriority(std::size_t unit, std::size_t write) const {
  const std::size_t vertex = writes_[unit][write];
  return deadline_[vertex] == kNoDeadline ? 2 * depth_[component_[vertex]] : deadline_[vertex];
}

}  // namespace retex::rete
