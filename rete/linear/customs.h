#pragma once

#include "rete/linear/border.h"
#include "rete/linear/graph.h"

namespace retex::rete::linear {

/// Sends abroad what a machine has for the nodes of other ranks, and takes in theirs. Such a node exists here only as a
/// name. Values cross as their types spell them out, and only nodes as terms, so messages fill no dictionary.
class Customs {
 public:
  /// What has come for the nodes that are here.
  struct Arrivals {
    std::vector<Node*> woken;  ///< They have new facts or messages. One may appear twice.
    std::vector<Node*> named;
    std::vector<Worker::Directed> directed;
    std::vector<std::uint64_t> words;  ///< Of all ranks.
  };

  Customs(Border& border, const Code& code, Graph& graph) : border_(border), code_(code), graph_(graph) {}

  [[nodiscard]] const Border& border() const { return border_; }
  bool isAbroad(Node& node);
  /// Leaves the node with no facts and no messages.
  void sendAll(Node& node, ChunkPool& pool);
  void sendNamed(Node& node);
  void send(const Worker::Directed& directed);
  /// Since the last exchange.
  [[nodiscard]] bool anySent() const { return anySent_; }
  /// All machines call it together, between rounds.
  Arrivals exchange(std::uint64_t word, ChunkPool& pool);

 private:
  enum class Form : std::uint8_t {
    Message,
    Sibling,  ///< A message of the same firing and for the same node as the last.
    Fact,     ///< Of an axiom, so it is there before any rule fires.
    Named,
    Directive,
  };
  static constexpr std::uint64_t kForms = 5;

  Border::Out& start(Node& node, Form form, std::uint64_t detail);
  void send(Node& node, Form form, const Predicate& predicate, const Word* values);
  void write(Border::Out& out, Word word, const ValueType& type);
  Word read(Border::In& in, const ValueType& type);
  void takeIn(Border::In& in, ChunkPool& pool, Arrivals& arrivals);

  Border& border_;
  const Code& code_;
  Graph& graph_;
  bool anySent_ = false;
  Word stamp_ = 0;
  std::vector<Word> values_;
};

}  // namespace retex::rete::linear
