#pragma once

#include <vector>

#include "rete/linear/worker.h"

namespace retex::rete::linear {

/// The nodes that have to run: in the order of their waking, or of their priorities if the program sets any.
class NodeQueue {
 public:
  explicit NodeQueue(const Code& code) : ordered_(code.hasPriorities), sign_(code.lowestPriorityFirst ? -1 : 1) {}

  void push(Node& node);
  void direct(const Worker::Directed& directed);
  /// Replaces `round` with all nodes, or with the first `most` if they have priorities.
  void takeRound(std::vector<Node*>& round, std::size_t most);
  /// Also those of entries that are out of date.
  template <class Visit>
  void forEach(Visit visit) const {
    for (const Entry& entry : entries_) visit(*entry.node);
  }
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  void clear();

 private:
  struct Entry {
    double urgency;
    std::uint64_t ticket;
    Node* node;

    bool operator<(const Entry& other) const {
      return std::tie(urgency, other.ticket) < std::tie(other.urgency, ticket);
    }
  };

  bool ordered_;
  double sign_;
  std::vector<Entry> entries_;  ///< A heap, if they are ordered.
  std::uint64_t tickets_ = 0;
};

}  // namespace retex::rete::linear
