#include "rete/linear/node_queue.h"

#include <cmath>

namespace retex::rete::linear {

void NodeQueue::push(Node& node) {
  const std::optional<double> priority = node.priority ? node.priority : node.defaultPriority;
  const bool has = priority && !std::isnan(*priority);
  node.ticket = ++tickets_;
  entries_.push_back({has ? *priority * sign_ : -std::numeric_limits<double>::infinity(), node.ticket, &node});
  if (ordered_) std::push_heap(entries_.begin(), entries_.end());
}

void NodeQueue::direct(const Worker::Directed& directed) {
  const auto& [directive, node, value] = directed;
  if (directive == Directive::Set) {
    if (node->priority && *node->priority * sign_ >= value * sign_) return;
    node->priority = value;
  } else if (directive == Directive::Add) {
    node->priority = node->priority.value_or(node->defaultPriority.value_or(0)) + value;
  } else if (directive == Directive::SetDefault) {
    node->defaultPriority = value;
  } else if (directive == Directive::Next) {
    node->priority = sign_ * std::numeric_limits<double>::infinity();
  } else {
    node->priority.reset();
  }
  if (node->ticket != 0) push(*node);
}

void NodeQueue::takeRound(std::vector<Node*>& round, std::size_t most) {
  round.clear();
  const auto take = [&](const Entry& entry) {
    if (entry.ticket != entry.node->ticket) return;
    entry.node->ticket = 0;
    entry.node->priority.reset();
    entry.node->collectLanes();
    round.push_back(entry.node);
  };
  if (!ordered_) {
    std::ranges::for_each(entries_, take);
    return entries_.clear();
  }
  for (; !entries_.empty() && round.size() < most; entries_.pop_back()) {
    std::pop_heap(entries_.begin(), entries_.end());
    take(entries_.back());
  }
}

void NodeQueue::clear() {
  for (const Entry& entry : std::exchange(entries_, {})) entry.node->ticket = 0;
}

}  // namespace retex::rete::linear
