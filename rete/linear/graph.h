#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "rete/linear/node_queue.h"

namespace retex::rete::linear {

/// The nodes of a machine and the values that they hold: their way to and from terms, and their collection.
class Graph {
 public:
  Graph(Terms& terms, Shared& shared);

  Word toWord(Term term, const ValueType& type);
  Term toTerm(Word word, const ValueType& type);
  /// Those that `toWord` has met since the last call, if the program needs to know them and does not. One may appear
  /// twice.
  std::vector<Node*> takeNamed() { return std::exchange(named_, {}); }
  [[nodiscard]] bool anyNamed() const { return !named_.empty(); }

  /// Forgets the nodes that `work` names.
  template <class Work>
  auto withoutNaming(const Work& work) {
    const std::size_t before = named_.size();
    const auto result = work();
    named_.resize(before);
    return result;
  }

  void adopt(std::vector<std::unique_ptr<Node>>& made);
  [[nodiscard]] const std::vector<std::unique_ptr<Node>>& nodes() const { return nodes_; }
  [[nodiscard]] Heap& heap() { return heap_; }
  [[nodiscard]] std::size_t heapBytes() const { return heap_.bytes(); }
  /// Moves every cell that a fact or a constant reaches into its own heap, so that all others can be dropped, and frees
  /// the nodes that have no fact and that nothing reaches or has `marked`. Gives the number of words that it looked at.
  std::size_t collect();
  void markTerms(const Terms::Marker& mark) const;

 private:
  Node& nodeNamed(Term term);
  Term termOf(Node& node);
  Word move(Word word, const ValueType& type);
  void moveAll(Word* values, const std::vector<ValueType>& types);
  std::size_t moveMessages(Node& node, const Inbox& messages);

  Terms& terms_;
  Shared& shared_;
  Heap heap_;
  std::vector<std::unique_ptr<Node>> nodes_;
  boost::unordered_flat_map<std::uint32_t, Node*> byTerm_;
  std::vector<Node*> named_;
};

}  // namespace retex::rete::linear
