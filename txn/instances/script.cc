#include "txn/instances/script.h"

#include <algorithm>

#include "rete/compile/shapes.h"
#include "rete/program/fingerprint.h"
#include "rete/program/steps.h"
#include "rete/store/flat_bytes.h"

namespace retex::txn {
namespace {

using Kind = rete::Step::Kind;

std::size_t coveredSteps(const rete::Transaction& transaction) {
  const rete::CheckedRule& rule = transaction.rule;
  const rete::Variables key(rule.key.begin(), rule.key.end());
  for (std::size_t at = 0; at < rule.start.size(); ++at) {
    // The start may lack steps of the body, but one that is left out has a variable outside the key.
    const rete::Step& step = rule.body[at];
    bool covered = !transaction.exposures[at].exposed && (step.kind == Kind::Match || step.kind == Kind::Compute);
    rete::forEachVariable(step, [&](const rete::Expr& expr) { covered = covered && key.contains(expr.variable); });
    if (!covered) return 0;
  }
  return rule.start.size();
}

Script scriptOf(World& world, const rete::Schema& schema, const rete::Transaction& transaction) {
  const rete::CheckedRule& rule = transaction.rule;
  Script script{.rule = &rule,
                .fingerprint = rete::fingerprintOf(rule.identity),
                .family = world.terms.string(rule.family),
                .settledAs = world.terms.string(rule.family.ends_with("[]") ? rule.identity : rule.family),
                .keys = world.store.relation(rule.instances(), rule.key.size())};
  ActionWriter writer(world);
  for (const std::string& name : rule.key) script.keySlots.push_back(writer.slot(name));
  script.steps = writer.actions(rule.body);
  script.head = writer.actions(rule.head);
  for (std::size_t at = 0; at < rule.body.size(); ++at) {
    const rete::Exposure& exposure = transaction.exposures[at];
    Action& action = script.steps[at];
    action.exposed = exposure.exposed;
    action.fed = exposure.fed;
    if (action.exposed || action.fed || exposure.builds) action.cone = writer.actions(exposure.cone);
    script.mayBuild = script.mayBuild || exposure.builds;
    script.exposed = script.exposed || action.exposed;
    script.fed = script.fed || action.fed;
    if (action.kind != Kind::External) continue;
    action.external = schema.find(action.step->name);
    script.calls.push_back(at);
  }
  script.variables = writer.variables();
  script.firstTransition = std::ranges::find_if(rule.body, rete::isTransition) - rule.body.begin();
  script.covered = coveredSteps(transaction);
  return script;
}

}  // namespace

std::uint32_t ActionWriter::slot(const std::string& variable) {
  if (variable.empty()) return Operand::kNoSlot;
  const auto [entry, isNew] = slots_.try_emplace(variable, slots_.size());
  if (isNew) variables_.push_back(variable);
  return entry->second;
}

std::vector<Action> ActionWriter::actions(std::span<const rete::Step> steps) {
  std::vector<Action> list;
  for (const rete::Step& step : steps) {
    Action action{.kind = step.kind, .inputs = rete::inputCount(step), .step = &step};
    if (step.kind == Kind::Match || step.kind == Kind::Insert || step.kind == Kind::Delete ||
        step.kind == Kind::Remove) {
      action.relation = world_.store.relation(step.name, step.arguments.size());
    }
    for (const rete::Expr& argument : step.arguments) {
      action.operands.push_back(argument.isVariable() ? Operand{{}, slot(argument.variable)} : Operand{argument.term});
    }
    action.body = actions(step.body);
    list.push_back(std::move(action));
  }
  return list;
}

bool Action::isCondition() const {
  return kind == Kind::Match || kind == Kind::Absent || kind == Kind::Aggregate || kind == Kind::ListItems;
}

void Script::prefetch() const {
  rete::fetchAhead(rule);
  rete::fetchAhead(keySlots.data());
  for (const std::span<const Action> actions : {std::span(steps).subspan(covered), std::span(head)}) {
    for (const Action& action : actions) {
      rete::fetchAhead(action.operands.data());
      rete::fetchAhead(action.body.data());
      rete::fetchAhead(action.step);
    }
  }
}

Scripts::Scripts(World& world, std::shared_ptr<const rete::Compiled> compiled) : compiled_(std::move(compiled)) {
  for (const rete::Transaction& transaction : compiled_->transactions) {
    scripts_.push_back(scriptOf(world, compiled_->schema, transaction));
    scripts_.back().order = scripts_.size();
  }
  for (const Script& script : scripts_) {
    byKeys_.resize(std::max<std::size_t>(byKeys_.size(), script.keys->id() + 1));
    byKeys_[script.keys->id()] = &script;
    anyExposed_ = anyExposed_ || script.exposed;
    anyFed_ = anyFed_ || script.fed;
    noteUsed(script.steps);
    noteUsed(script.head);
  }
}

void Scripts::noteUsed(std::span<const Action> actions) {
  for (const Action& action : actions) {
    if (action.relation != rete::kTriples) {
      used_.resize(std::max<std::size_t>(used_.size(), action.relation->id() + 1));
      used_[action.relation->id()] = true;
    }
    noteUsed(action.body);
    noteUsed(action.cone);
  }
}

void Scripts::markTerms(const rete::Terms::Marker& mark) const {
  compiled_->markTerms(mark);
  for (const Script& script : scripts_) {
    mark(script.family);
    mark(script.settledAs);
  }
}

std::vector<rete::Step> observedBy(rete::Terms& terms, const rete::Compiled& compiled) {
  std::vector<rete::Step> patterns;
  for (const auto& [name, declaration] : compiled.schema.declarations()) {
    if (declaration.use != rete::Declaration::Use::Persistent) continue;
    patterns.push_back(rete::pattern(name, std::vector(declaration.columns.size(), rete::Expr::named({}))));
  }
  for (const rete::Transaction& transaction : compiled.transactions) {
    const rete::CheckedRule& rule = transaction.rule;
    patterns.push_back(rete::pattern(rule.instances(), rete::variableExprs(rule.key)));
    for (const rete::Step& step : rule.body) {
      for (rete::Read& read : rete::readsOf(terms, step)) patterns.push_back(std::move(read.pattern));
    }
  }
  return patterns;
}

}  // namespace retex::txn
