#include <fmt/format.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_set.hpp>
#include <map>

#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Vertex = Network::Vertex;

class Cutter {
 public:
  Cutter(Terms& terms, const Network& network) : terms_(terms), network_(network), graph_(network.graph()) {}

  Circuit cut(std::vector<Read> needed) {
    for (const Vertex vertex : boost::make_iterator_range(boost::vertices(graph_))) {
      if (graph_[vertex].head.empty()) continue;
      const Network::Node& node = graph_[vertex];
      addClause(vertex, tokensOf(network_.leftOf(vertex)), node.head).quiet = node.quiet;
      if (node.essential) essential_.insert(circuit_.clauses.size() - 1);
      for (const Step& head : node.head) {
        if (head.kind == Step::Kind::Contribute) addWeighing(node, head);
      }
    }
    schedule(std::move(needed));
    return std::move(circuit_);
  }

 private:
  /// Steps whose matches are the tokens that leave `vertex`. Adds the clauses that fill the memories which they read.
  std::vector<Step> tokensOf(std::optional<Vertex> vertex) {
    if (!vertex) return {};
    const Network::Node& node = graph_[*vertex];
    if (!node.shown.stored) return joinedAgain(*vertex);
    const Step memory = pattern("tokens of " + node.signature, variableExprs(node.variables));
    if (stored_.insert(*vertex).second) addClause(*vertex, joinedAgain(*vertex), {memory});
    return {memory};
  }

  std::vector<Step> joinedAgain(Vertex vertex) {
    const Network::Node& node = graph_[vertex];
    std::vector<Step> steps = tokensOf(network_.leftOf(vertex));
    if (!isKeyed(node.step)) {
      steps.push_back(node.step);
      return steps;
    }
    const KeyedNode keyed{node.signature, node.origin, node.step, node.key.size(), 0, false, node.stratum};
    Step result = pattern(keyed.results(), node.key);
    if (node.step.kind != Step::Kind::Absent) result.arguments.push_back(node.step.arguments[inputCount(node.step)]);
    if (keyed_.insert(vertex).second) addKeyed(vertex, keyed, steps, result.arguments.size());
    steps.push_back(std::move(result));
    return steps;
  }

  void addKeyed(Vertex vertex, const KeyedNode& keyed, const std::vector<Step>& prefix, std::size_t resultSize) {
    const Step& step = keyed.step;
    const Step group = pattern(keyed.groups(), graph_[vertex].key);
    addClause(vertex, prefix, {group}).quiet = true;
    if (!step.body.empty()) {
      std::vector<Step> body{group};
      body.insert(body.end(), step.body.begin(), step.body.end());
      std::vector<Expr> value;
      if (step.arguments.size() > 1) value.push_back(step.arguments[1]);
      addClause(vertex, std::move(body), {pattern("value of " + keyed.signature, value)}).tally = keyed.signature;
    }
    Dependencies::Unit& unit = keyedUnits_.emplace_back();
    unit.essential = false;
    unit.reads = readsOf(terms_, step);
    unit.reads.push_back({group});
    unit.writes = {pattern(keyed.results(), std::vector(resultSize, Expr::named({})))};
    circuit_.keyedNodes.push_back(keyed);
  }

  /// Stands for what goes from a clause to the node that weighs it.
  static Step contributionsOf(const Step& head) { return pattern("contributions to " + weighingOf(head), {}); }

  void addWeighing(const Network::Node& terminal, const Step& head) {
    const auto [entry, isNew] = weighings_.try_emplace(weighingOf(head), circuit_.keyedNodes.size());
    if (isNew) {
      Step item = head;
      std::ranges::fill(item.arguments, Expr::named({}));
      keyedUnits_.push_back({{{contributionsOf(head), true}}, {item}, false});
      circuit_.keyedNodes.push_back({entry->first, terminal.origin, item, head.arguments.size() - 1});
    }
    // After what its own rules negate or count.
    std::uint32_t& stratum = circuit_.keyedNodes[entry->second].stratum;
    stratum = std::max(stratum, terminal.stratum + 1);
  }

  Clause& addClause(Vertex vertex, std::vector<Step> body, const std::vector<Step>& heads) {
    if (std::ranges::find(body, Step::Kind::Match, &Step::kind) == body.end()) {
      body.insert(body.begin(), pattern(std::string(kUnit), {}));
    }
    Clause clause{
        .signature = fmt::format("{}: {} -> {}", graph_[vertex].signature, print(terms_, body), print(terms_, heads)),
        .origin = graph_[vertex].origin};
    clause.body = std::move(body);
    for (const Step& head : heads) clause.heads.push_back({head});
    clause.recursive.resize(clause.body.size());
    return circuit_.clauses.emplace_back(std::move(clause));
  }

  void schedule(std::vector<Read> needed) {
    std::vector<Dependencies::Unit> units = std::move(keyedUnits_);
    const std::size_t firstClause = units.size();
    for (const Clause& clause : circuit_.clauses) {
      const bool essential = essential_.contains(units.size() - firstClause);
      Dependencies::Unit& unit = units.emplace_back(Dependencies::Unit{.essential = essential});
      if (!clause.tally.empty()) continue;  // Its node's unit stands for it.
      for (const Step& step : clause.body) std::ranges::move(readsOf(terms_, step), std::back_inserter(unit.reads));
      for (const Clause::Head& head : clause.heads) {
        const bool contributes = head.fact.kind == Step::Kind::Contribute;
        unit.writes.push_back(contributes ? contributionsOf(head.fact) : head.fact);
        if (contributes && essential) units[weighings_.at(weighingOf(head.fact))].essential = true;
      }
    }
    units.push_back({std::move(needed)});
    const Dependencies dependencies(units);
    for (std::size_t unit = 0; unit < firstClause; ++unit) {
      KeyedNode& node = circuit_.keyedNodes[unit];
      node.priority = dependencies.priority(unit);
      for (std::size_t read = 0; read < units[unit].reads.size() && node.step.kind != Step::Kind::ListItems; ++read) {
        node.late = node.late || (units[unit].reads[read].strict && dependencies.readIsRecursive(unit, read));
      }
    }
    for (std::size_t at = 0; at < circuit_.clauses.size(); ++at) {
      if (circuit_.clauses[at].tally.empty()) schedule(circuit_.clauses[at], dependencies, firstClause + at);
    }
    circuit_.idle = dependencies.idle();
  }

  static void schedule(Clause& clause, const Dependencies& dependencies, std::size_t unit) {
    for (std::size_t step = 0, read = 0; step < clause.body.size(); ++step) {
      clause.recursive[step] =
          clause.body[step].kind == Step::Kind::Match && dependencies.readIsRecursive(unit, read++);
      clause.signature += clause.recursive[step] ? 'r' : '-';
    }
    for (std::size_t write = 0; write < clause.heads.size(); ++write) {
      clause.heads[write].priority = dependencies.writePriority(unit, write);
      clause.heads[write].recursive = dependencies.writeIsRecursive(unit, write);
      clause.signature += clause.heads[write].recursive ? 'r' : '-';
    }
  }

  Terms& terms_;
  const Network& network_;
  const Network::Graph& graph_;
  Circuit circuit_;
  std::vector<Dependencies::Unit> keyedUnits_;
  boost::unordered_flat_set<Vertex> stored_;
  boost::unordered_flat_set<Vertex> keyed_;
  boost::unordered_flat_set<std::size_t> essential_;  ///< Clauses.
  std::map<std::string, std::size_t> weighings_;      ///< Keyed nodes, by signature.
};

}  // namespace

Circuit circuitOf(Terms& terms, const Network& network, std::vector<Read> needed) {
  return Cutter(terms, network).cut(std::move(needed));
}

}  // namespace retex::rete
