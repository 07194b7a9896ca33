#pragma once

#include <boost/graph/adjacency_list.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <string>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "rete/network/clause.h"
#include "retex/outline.h"

namespace retex::rete {

/// The RETE network of a set of rules. A rule is a chain of nodes, one a step, from an alpha node to a terminal.
///
/// Variables are numbered in the order in which a chain meets them, so rules that begin alike share their nodes
/// whatever their names. Tokens are stored only where joining again from the changed side cannot work: before a join
/// on a computed value, and where they wait for the answers to a question.
class Network {
 public:
  struct Node {
    Outline::Node shown;    ///< Its `parents` are left to the graph.
    std::string signature;  ///< Names the node and all that is above it.
    std::shared_ptr<const Origin> origin;
    Step step;
    std::vector<Step> head;              ///< Of a terminal that concludes. One that ends a transaction has none.
    std::vector<Step> writes;            ///< The patterns of the facts that it adds or takes.
    std::vector<std::string> variables;  ///< Of the tokens that leave it.
    std::vector<std::string> names;      ///< What its first rule calls those.
    std::vector<Expr> key;               ///< Of a keyed node.
    // As in `CheckedRule`:
    bool essential = true;
    bool quiet = false;
    std::uint32_t stratum = 0;  ///< The lowest among its rules.
  };
  /// Tokens come from the left, and facts from an alpha node on the right.
  enum class Side : std::uint8_t { Left, Right };
  using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::bidirectionalS, Node, Side>;
  using Vertex = Graph::vertex_descriptor;

  Network(const Terms& terms, Schema schema) : terms_(terms), schema_(std::move(schema)) {}

  /// Gives the node of each step, then the terminal. The `ins` that keeps a clock going has that of the step before.
  std::vector<Vertex> add(const CheckedRule& rule);

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] std::optional<Vertex> find(const std::string& signature) const;
  [[nodiscard]] std::optional<Vertex> leftOf(Vertex vertex) const;
  [[nodiscard]] std::vector<Outline::Node> outline() const;

 private:
  class Chain;

  const Terms& terms_;
  Schema schema_;  ///< For labels.
  Graph graph_;
  boost::unordered_flat_map<std::string, Vertex> bySignature_;
};

bool isKeyed(const Step& step);

/// Cuts the network into clauses at its memories, and orders their evaluation. Others read `needed` at any time.
Circuit circuitOf(Terms& terms, const Network& network, std::vector<Read> needed);

}  // namespace retex::rete
