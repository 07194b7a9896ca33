#include "rete/network/network.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "rete/compile/shapes.h"
#include "rete/demand/names.h"
#include "rete/network/label.h"
#include "rete/program/steps.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

using NodeKind = Outline::Node::Kind;

NodeKind kindOf(const Step& step) {
  switch (step.kind) {
    case Step::Kind::Match:
      return step.clock ? NodeKind::Aggregate : NodeKind::Join;
    case Step::Kind::Absent:
      return NodeKind::Negation;
    case Step::Kind::Aggregate:
    case Step::Kind::ForEach:
    case Step::Kind::ListItems:
      return NodeKind::Aggregate;
    default:
      return NodeKind::Functor;
  }
}

/// The patterns anywhere in the step, with variables in place of their functors.
void appendPatterns(const Step& step, std::vector<Step>& patterns) {
  for (const Step& inner : step.body) appendPatterns(inner, patterns);
  if (step.kind != Step::Kind::Match) return;
  std::size_t functors = 0;
  for (Expr& argument : patterns.emplace_back(step).arguments) {
    if (argument.kind == Expr::Kind::Compound) argument = Expr::named(fmt::format("?functor {}", ++functors));
  }
}

}  // namespace

bool isKeyed(const Step& step) {
  return step.kind == Step::Kind::Absent || step.kind == Step::Kind::Aggregate || step.kind == Step::Kind::ListItems ||
         step.kind == Step::Kind::Now;
}

/// Renames variables to `?0`, `?1`... as it meets them.
class Numbering {
 public:
  const std::string& of(const std::string& name) {
    return names_.try_emplace(name, fmt::format("?{}", names_.size())).first->second;
  }
  Step of(Step step) {
    renameVariables(step, [this](const std::string& name) { return of(name); });
    return step;
  }

 private:
  std::map<std::string, std::string> names_;
};

/// Adds the nodes of one body, or finds them.
class Network::Chain {
 public:
  /// A chain that is not `followed` by the network is run by its transaction's instances.
  Chain(Network& network, const CheckedRule& rule, bool followed)
      : network_(network), graph_(network.graph_), rule_(rule), followed_(followed) {}

  void extend(std::span<const Step> steps) {
    for (const Step& step : steps) {
      if (step.kind != Step::Kind::Insert || !isHeld(step.name)) extend(step);
      path_.push_back(*last_);
    }
  }

  std::vector<Vertex> finish(std::span<const Step> head, bool starts) {
    Node node{
        .shown = {.kind = NodeKind::Terminal, .starts = starts}, .essential = rule_.essential, .quiet = rule_.quiet};
    setVariables(node);
    setPlace(node, head.empty() ? Place() : head[0].place);
    std::vector<std::string> labels;
    for (const Step& fact : head) {
      if (fact.name != statedOf({})) labels.push_back(label(fact));
      node.writes.push_back(fact);
      if (followed_) node.head.push_back(numbering_.of(fact));
    }
    node.shown.label = fmt::format("{}", fmt::join(labels, ", "));
    node.signature = fmt::format("{} -> {}{}", signature(), rule_.identity, followed_ ? "" : " holds");
    path_.push_back(place(std::move(node), last_, {}));
    return path_;
  }

 private:
  void extend(const Step& step) {
    const bool acts = isTransition(step) || step.kind == Step::Kind::Consume;
    const std::vector<Expr> key = keyOf(step);
    const bool joins = step.kind == Step::Kind::Match || isKeyed(step);
    if (followed_ && joins && ((step.asks && joined_ > 1) || mentions(pattern({}, key), computed_))) {
      graph_[*last_].shown.stored = true;
      computed_.clear();
      joined_ = 1;
    }
    joined_ += joins ? 1 : 0;
    for (const std::string& name : boundBy(step)) {
      if (std::ranges::find(bound_, name) != bound_.end()) continue;
      bound_.push_back(name);
      if (!joins) computed_.insert(name);
    }

    Node node{.shown = {.kind = kindOf(step), .label = label(step), .transition = acts}, .step = numbering_.of(step)};
    const std::vector<Vertex> alphas = alphasOf(step);
    if (!last_ && node.shown.kind == NodeKind::Join) {
      last_ = alphas[0];
      return;
    }
    setVariables(node);
    setPlace(node, step.place);
    if (step.kind == Step::Kind::Insert || step.kind == Step::Kind::Delete) node.writes = {step};
    for (const Expr& part : joins ? key : std::vector<Expr>()) {
      node.key.push_back(part.isVariable() ? Expr::named(numbering_.of(part.variable)) : part);
      if (part.isVariable()) node.shown.key.push_back(printVariable(part.variable));
    }
    // Each rule makes its own calls, so nothing below a transition is shared.
    node.signature = fmt::format("{}, {}", signature(), print(network_.terms_, node.step));
    if (acts && !std::exchange(hasActed_, true)) node.signature += " by " + rule_.identity;
    last_ = place(std::move(node), last_, alphas);
  }

  void setVariables(Node& node) {
    for (const std::string& name : bound_) node.variables.push_back(numbering_.of(name));
    node.names = bound_;
  }

  void setPlace(Node& node, const Place& own) const {
    const Place& place = own.source ? own : rule_.origin->place;
    node.shown.file = place.source->name;
    node.shown.line = place.line();
  }

  [[nodiscard]] std::vector<Expr> keyOf(const Step& step) const {
    if (step.kind == Step::Kind::Now) return variableExprs(bound_);
    if (step.kind == Step::Kind::ListItems) return {step.arguments[0]};
    Step used = step;
    if (step.kind == Step::Kind::Aggregate) used.arguments.erase(used.arguments.begin());
    std::vector<Expr> key;
    for (const std::string& name : bound_) {
      if (mentions(used, {name})) key.push_back(Expr::named(name));
    }
    return key;
  }

  /// A temporal condition is drawn below its operands, though the rules of its clock read those.
  std::vector<Vertex> alphasOf(const Step& step) {
    if (step.kind == Step::Kind::Match && !step.clock) return {alphaOf(step)};
    if (!step.body.empty() && step.kind != Step::Kind::ForEach) return {alphaOf(step.body[0])};
    std::vector<Step> patterns;
    if (step.clock) appendPatterns(step.clock->written, patterns);
    std::vector<Vertex> alphas;
    for (const Step& read : patterns) {
      if (const Vertex alpha = alphaOf(read); std::ranges::count(alphas, alpha) == 0) alphas.push_back(alpha);
    }
    return alphas;
  }

  Vertex alphaOf(const Step& read) {
    Node node{.shown = {.kind = NodeKind::Alpha, .label = label(read)}, .step = Numbering().of(read)};
    node.signature = print(network_.terms_, node.step);
    node.variables = boundBy(std::span(&node.step, 1));
    node.names = boundBy(std::span(&read, 1));
    setPlace(node, read.place);
    return place(std::move(node), {}, {});
  }

  Vertex place(Node node, std::optional<Vertex> left, std::span<const Vertex> right) {
    const auto [entry, isNew] = network_.bySignature_.try_emplace(node.signature, boost::num_vertices(graph_));
    const Vertex vertex = entry->second;
    if (isNew) {
      node.origin = rule_.origin;
      node.stratum = rule_.stratum;
      graph_[boost::add_vertex(graph_)] = std::move(node);
      if (left) boost::add_edge(*left, vertex, Side::Left, graph_);
      for (const Vertex alpha : right) boost::add_edge(alpha, vertex, Side::Right, graph_);
    }
    graph_[vertex].stratum = std::min(graph_[vertex].stratum, rule_.stratum);
    std::vector<std::size_t>& rules = graph_[vertex].shown.rules;
    if (const auto at = std::ranges::lower_bound(rules, rule_.shown); at == rules.end() || *at != rule_.shown) {
      rules.insert(at, rule_.shown);
    }
    return vertex;
  }

  [[nodiscard]] std::string signature() const { return last_ ? graph_[*last_].signature : std::string(); }
  [[nodiscard]] std::string label(const Step& step) const {
    return nodeLabelOf(network_.terms_, step, *rule_.prefixes, network_.schema_);
  }

  Network& network_;
  Graph& graph_;
  const CheckedRule& rule_;

  bool followed_;
  bool hasActed_ = false;
  Numbering numbering_;
  std::optional<Vertex> last_;
  std::vector<Vertex> path_;
  std::vector<std::string> bound_;
  Variables computed_;      ///< By pure steps, since the last stored node.
  std::size_t joined_ = 0;  ///< Memories, since the last stored node and with it.
};

std::vector<Network::Vertex> Network::add(const CheckedRule& rule) {
  const bool plain = rule.kind == RuleKind::Plain;
  Chain body(*this, rule, plain);
  body.extend(rule.body);
  std::vector<Vertex> nodes = body.finish(rule.head, false);
  if (plain || rule.kind == RuleKind::Linear) return nodes;
  Chain start(*this, rule, true);
  start.extend(rule.start);
  start.finish(std::vector{pattern(rule.instances(), variableExprs(rule.key))}, true);
  return nodes;
}

std::optional<Network::Vertex> Network::find(const std::string& signature) const {
  const auto found = bySignature_.find(signature);
  return found == bySignature_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Network::Vertex> Network::leftOf(Vertex vertex) const {
  for (const auto edge : boost::make_iterator_range(boost::in_edges(vertex, graph_))) {
    if (graph_[edge] == Side::Left) return boost::source(edge, graph_);
  }
  return std::nullopt;
}

std::vector<Outline::Node> Network::outline() const {
  ShapeIndex shapes;
  std::vector<std::vector<Vertex>> alphasByShape;
  for (const Vertex vertex : boost::make_iterator_range(boost::vertices(graph_))) {
    if (graph_[vertex].shown.kind != NodeKind::Alpha) continue;
    const std::size_t shape = shapes.add(graph_[vertex].step);
    alphasByShape.resize(shapes.size());
    alphasByShape[shape].push_back(vertex);
  }
  std::vector<Outline::Node> nodes;
  for (const Vertex vertex : boost::make_iterator_range(boost::vertices(graph_))) {
    Outline::Node& node = nodes.emplace_back(graph_[vertex].shown);
    for (const auto edge : boost::make_iterator_range(boost::in_edges(vertex, graph_))) {
      node.parents.push_back(boost::source(edge, graph_));
    }
    std::set<Vertex> readers;
    for (const Step& written : graph_[vertex].writes) {
      for (const std::size_t shape : shapes.overlapping(written))
        readers.insert(alphasByShape[shape].begin(), alphasByShape[shape].end());
    }
    node.readers.assign(readers.begin(), readers.end());
  }
  return nodes;
}

}  // namespace retex::rete
