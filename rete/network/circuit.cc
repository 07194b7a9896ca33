#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Vertex = Network::Vertex;

class Cutter {
 public:
  Cutter(Terms& terms, const Network& network) : terms_(terms), network_(network), graph_(network.graph()) {}

  Circuit cut() {
    for (const Vertex vertex : boost::make_iterator_range(boost::vertices(graph_))) {
      if (graph_[vertex].head.empty()) continue;
      addClause(vertex, tokensOf(network_.leftOf(vertex)), graph_[vertex].head);
    }
    schedule();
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
    const KeyedNode keyed{node.signature, node.origin, node.step, node.key.size()};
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
    unit.reads = readsOf(terms_, step);
    unit.reads.push_back({group});
    unit.writes = {pattern(keyed.results(), std::vector(resultSize, Expr::named({})))};
    circuit_.keyedNodes.push_back(keyed);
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

  void schedule() {
    std::vector<Dependencies::Unit> units = std::move(keyedUnits_);
    const std::size_t firstClause = units.size();
    for (const Clause& clause : circuit_.clauses) {
      Dependencies::Unit& unit = units.emplace_back();
      if (!clause.tally.empty()) continue;  // Its node's unit stands for it.
      for (const Step& step : clause.body) std::ranges::move(readsOf(terms_, step), std::back_inserter(unit.reads));
      for (const Clause::Head& head : clause.heads) unit.writes.push_back(head.fact);
    }
    const Dependencies dependencies(units);
    for (std::size_t unit = 0; unit < firstClause; ++unit)
      circuit_.keyedNodes[unit].priority = dependencies.priority(unit);
    for (std::size_t unit = firstClause; unit < units.size(); ++unit) {
      Clause& clause = circuit_.clauses[unit - firstClause];
      if (clause.tally.empty()) schedule(clause, dependencies, unit);
    }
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
  std::set<Vertex> stored_;
  std::set<Vertex> keyed_;
};

}  // namespace

Circuit circuitOf(Terms& terms, const Network& network) { return Cutter(terms, network).cut(); }

}  // namespace retex::rete
