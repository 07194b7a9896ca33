#include "txn/insight/token_count.h"

#include <fmt/format.h>

#include "rete/network/network.h"
#include "rete/program/steps.h"
#include "txn/insight/written_steps.h"

namespace retex::txn {
namespace {

using ShownKind = Outline::Node::Kind;

/// What printing a token costs, in rows tried.
constexpr std::uint64_t kWorkToPrint = 30;

void appendValue(std::string& text, const std::string& variable, const std::string& value) {
  text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", variable, value);
}

std::string showHead(const rete::Terms& terms, std::span<const Action> head, const Values& bindings,
                     const rete::Compiled& compiled) {
  std::string text;
  for (const Action& fact : head) {
    if (isWritten(fact) && !rete::isHidden(fact.step->name))
      text += (text.empty() ? "" : ", ") + show(terms, fact, bindings, compiled);
  }
  return text;
}

}  // namespace

TokenCounter::TokenCounter(Instances& instances, const rete::Compiled& compiled)
    : instances_(instances), compiled_(compiled), nodes_(compiled.outline.nodes.size()) {
  // A chain numbers its variables as it meets them, so one set of slots serves all chains.
  ActionWriter writer(instances.world);
  for (std::size_t at = 0; at < nodes_.size(); ++at) {
    const rete::Network::Node& source = compiled.network->graph()[at];
    const std::optional<std::size_t> left = compiled.network->leftOf(at);
    Node& node = nodes_[at];
    node.terminal = source.shown.kind == ShownKind::Terminal;
    // The steps of linear rules that are no patterns come last among the kinds.
    node.ofInstances = source.shown.transition || source.step.kind >= rete::Step::Kind::Consume ||
                       (node.terminal && source.head.empty()) || (left && nodes_[*left].ofInstances);
    if (node.ofInstances) continue;
    (left ? nodes_[*left].children : roots_).push_back(at);
    node.head = writer.actions(source.head);
    for (std::size_t variable = 0; variable < source.names.size(); ++variable) {
      if (rete::isHidden(source.names[variable])) continue;
      node.variables.emplace_back(source.names[variable], writer.slot(source.variables[variable]));
    }
    if (node.terminal) continue;
    std::vector<std::string> key;
    for (const rete::Expr& part : source.key) key.push_back(part.variable);
    node.action = writer.actions({&steps_.emplace_back(withStoredTime(compiled, source.step, at, key)), 1})[0];
  }
  slotCount_ = writer.variables().size();
}

std::vector<TokenCounter::Tokens> TokenCounter::count(std::size_t sampleSize, std::uint64_t& work) {
  constexpr std::uint64_t kLeastWork = 20'000;
  sampleSize_ = sampleSize;
  tokens_.assign(nodes_.size(), {});
  Values bindings(slotCount_);
  for (std::size_t at = 0; at < roots_.size(); ++at) {
    const std::uint64_t share = std::max(kLeastWork, work / (roots_.size() - at));
    solver_.allow(share);
    if (!descend(roots_[at], bindings)) giveUp(roots_[at]);
    work -= std::min(work, share - solver_.workLeft());
  }
  for (const Tokens& tokens : tokens_) work -= std::min(work, 1 + kWorkToPrint * tokens.sample.size());
  countInstances();
  return std::move(tokens_);
}

bool TokenCounter::descend(std::size_t node, Values& bindings) {
  const auto pass = [&] {
    note(node, bindings);
    return std::ranges::all_of(nodes_[node].children, [&](std::size_t child) { return descend(child, bindings); });
  };
  return nodes_[node].terminal ? pass() : solver_.extend(nodes_[node].action, bindings, std::ref(pass));
}

void TokenCounter::note(std::size_t node, const Values& bindings) {
  Tokens& tokens = tokens_[node];
  if (++tokens.count > sampleSize_) return;
  const rete::Terms& terms = instances_.world.terms;
  const Node& own = nodes_[node];
  std::string& text = tokens.sample.emplace_back(showHead(terms, own.head, bindings, compiled_));
  if (compiled_.outline.nodes[node].kind == ShownKind::Alpha && isWritten(own.action)) {
    text = show(terms, own.action, bindings, compiled_);
  }
  if (!text.empty()) return;
  for (const auto& [name, slot] : own.variables)
    appendValue(text, name, show(terms, bindings[slot], compiled_.prefixes));
}

void TokenCounter::giveUp(std::size_t node) {
  tokens_[node].more = true;
  for (const std::size_t child : nodes_[node].children) giveUp(child);
  // A pattern that every fact of its relation fits has its count at hand.
  const Action& action = nodes_[node].action;
  if (compiled_.outline.nodes[node].kind != ShownKind::Alpha) return;
  const rete::Store& store = instances_.world.store;
  const bool onePredicate = action.relation == rete::kTriples && action.operands[1].constant;
  if (rete::boundBy(std::span(action.step, 1)).size() + (onePredicate ? 1 : 0) != action.operands.size()) return;
  tokens_[node].more = false;
  tokens_[node].count = 0;
  for (const rete::Table* table :
       action.relation == rete::kTriples ? store.predicateTables() : std::vector{action.relation}) {
    if (!onePredicate || table->predicate() == action.operands[1].constant)
      tokens_[node].count += table->visibleCount();
  }
}

void TokenCounter::countInstances() {
  const rete::Terms& terms = instances_.world.terms;
  for (const InstanceId id : instances_.all()) {
    const Instance& instance = instances_[id];
    if (!instance.holding) continue;
    const Script& script = instances_.scriptOf(id);
    const std::span<const std::size_t> chain = script.rule->nodes;
    std::optional<std::size_t> last;
    for (const std::size_t node : instance.paused() ? chain.first(instance.resumeAt) : chain) {
      if (std::exchange(last, node) == node) continue;
      if (!nodes_[node].ofInstances || ++tokens_[node].count > sampleSize_) continue;
      std::string& text = tokens_[node].sample.emplace_back();
      if (nodes_[node].terminal) text = showHead(terms, script.head, instance.bindings, compiled_);
      if (!text.empty()) continue;
      const std::vector<std::string>& known = compiled_.network->graph()[node].names;
      for (std::size_t slot = 0; slot < script.variables.size(); ++slot) {
        const std::string& name = script.variables[slot];
        if (!instance.bindings[slot] || rete::isHidden(name) || std::ranges::count(known, name) == 0) continue;
        appendValue(text, name, show(terms, instance.bindings[slot], compiled_.prefixes));
      }
    }
  }
}

Outline TokenCounter::outlineWith(std::vector<Tokens> tokens) const {
  constexpr std::size_t kMostShown = 8;
  Outline outline = compiled_.outline;
  outline.counted = true;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    Outline::Node& node = outline.nodes[at];
    node.tokens = tokens[at].count;
    node.moreTokens = tokens[at].more;
    node.sample = std::move(tokens[at].sample);
    node.sample.resize(std::min(node.sample.size(), kMostShown));
  }
  return outline;
}

}  // namespace retex::txn
