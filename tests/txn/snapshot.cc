#include "tests/txn/snapshot.h"

namespace retex::test {
namespace {

using StepKind = model::Step::Kind;

std::optional<model::Argument> variableNamed(const std::string& name) {
  if (!name.starts_with("?v") || name.find(' ') != std::string::npos) return std::nullopt;
  return -std::stoi(name.substr(2));
}

model::Bindings bindingsOf(const txn::Script& script, const txn::Instance& instance) {
  model::Bindings bindings;
  for (const txn::Action& action : script.steps) {
    for (std::size_t at = 0; at < action.operands.size(); ++at) {
      if (const auto variable = variableNamed(action.step->arguments[at].variable)) {
        bindings[*variable] = static_cast<int>(action.operands[at].in(instance.bindings).inlineValue());
      }
    }
  }
  return bindings;
}

bool readsFacts(const model::Step& step) { return step.kind <= StepKind::Max; }

}  // namespace

Snapshot::Snapshot(txn::Committer& engine, std::vector<model::Rule> program, const model::Facts& universe)
    : program_(std::move(program)) {
  for (const Outline::Rule& rule : engine.rules().compiled().outline.rules) {
    for (const std::string& name : rule.key) keys_[rule.name].push_back(variableNamed(name).value());
  }
  const txn::Instances& instances = engine.scheduler().instances();
  std::map<txn::InstanceId, std::size_t> holderOf;
  for (const txn::InstanceId id : instances.all()) {
    if (!instances[id].holding) continue;
    const txn::Script& script = instances.scriptOf(id);
    holderOf[id] = holders_.size();
    holders_.push_back(
        {&*std::ranges::find(program_, script.origin().name, &model::Rule::name), bindingsOf(script, instances[id])});
  }
  const auto holder = [&](txn::InstanceId id) { return id == 0 ? std::nullopt : std::optional(holderOf.at(id)); };

  for (const auto& [id, index] : holderOf) {
    if (instances[id].paused()) continue;  // Only its bindings can be compared.
    const auto& [rule, bindings] = holders_[index];
    auto effect = instances[id].effects.begin();
    for (std::size_t step = 0; step < rule->body.size(); ++step) {
      const StepKind kind = rule->body[step].kind;
      if (kind != StepKind::Insert && kind != StepKind::Delete) continue;
      const txn::EffectId current = *effect++;
      if (kind == StepKind::Delete || instances.ledger.isGone(current)) continue;
      const model::Atom fact = rule->body[step].atom.with(bindings);
      supports_.push_back(
          {fact, Act{index, step}, deleteBy(holder(instances.ledger.takerOf(current)), fact, Act{index, step})});
    }
    supports_.push_back({rule->head.with(bindings), Act{index, rule->body.size()}, {}, true});
  }
  rete::Store& store = engine.world().store;
  for (const model::Atom& fact : universe) {
    std::vector<rete::Term> values;
    for (const int value : fact.arguments) values.push_back(rete::Term::inlineInteger(value));
    const rete::FactRef row = store.find(store.relation(fact.relation, values.size()), values);
    if (!row || !store.state(row).pushed) continue;
    pushed_.insert(fact);
    supports_.push_back({fact, {}, deleteBy(holder(instances.ledger.takerOfPush(row)), fact, {})});
  }
}

std::optional<Snapshot::Act> Snapshot::deleteBy(std::optional<std::size_t> holder, const model::Atom& fact,
                                                std::optional<Act> after) const {
  if (!holder) return std::nullopt;
  const auto& [rule, bindings] = holders_[*holder];
  for (std::size_t step = after && after->holder == holder ? after->step : 0; step < rule->body.size(); ++step) {
    if (rule->body[step].kind == StepKind::Delete && rule->body[step].atom.with(bindings) == fact)
      return Act{*holder, step};
  }
  ADD_FAILURE() << describe(holders_[*holder]) << " has taken " << model::text(fact) << " without deleting it";
  return std::nullopt;
}

model::Facts Snapshot::factsWith(const Progress& progress) const {
  const auto done = [&](const Act& act) { return act.step < progress[act.holder]; };
  model::Facts base;
  for (const Support& support : supports_) {
    if ((!support.supplier || done(*support.supplier)) && !(support.taker && done(*support.taker)))
      base.insert(support.fact);
  }
  return model::closure(program_, base);
}

std::multiset<std::string> Snapshot::calls() const {
  std::multiset<std::string> all;
  for (const auto& [rule, bindings] : holders_) {
    for (const model::Step& step : rule->body) {
      if (step.kind == StepKind::Call) all.insert(model::factLine(step.atom.with(bindings)));
    }
  }
  return all;
}

std::string Snapshot::describe(const Holder& holder) const {
  std::string text = holder.rule->name;
  for (const auto& [variable, value] : holder.bindings)
    text += " ?v" + std::to_string(-variable) + "=" + std::to_string(value);
  return text;
}

std::multiset<std::string> Snapshot::holders() const {
  std::multiset<std::string> all;
  for (const Holder& holder : holders_) all.insert(describe(holder));
  return all;
}

/// Directly, or by any chain of plain rules between the two relations.
bool Snapshot::mayFeed(const model::Atom& fact, const model::Atom& pattern) const {
  if (!model::solve({StepKind::Match, pattern}, {fact}, {}).empty()) return true;
  Lines fed;
  for (std::size_t round = 0; round < program_.size(); ++round) {
    for (const model::Rule& rule : program_) {
      const auto isFed = [&](const model::Step& step) {
        return step.atom.relation == fact.relation || fed.contains(step.atom.relation);
      };
      if (!rule.serial && std::ranges::any_of(rule.body, isFed)) fed.insert(rule.head.relation);
    }
  }
  return fed.contains(pattern.relation);
}

std::vector<std::size_t> Snapshot::mayBuildOn(std::size_t holder) const {
  std::vector<std::size_t> found{holder};
  for (std::size_t at = 0; at < found.size(); ++at) {
    const Holder& base = holders_[found[at]];
    std::vector<model::Atom> changed{base.rule->head.with(base.bindings)};
    for (const model::Step& step : base.rule->body) {
      if (step.isTransition()) changed.push_back(step.atom.with(base.bindings));
    }
    for (std::size_t other = 0; other < holders_.size(); ++other) {
      const auto uses = [&](const model::Step& step) {
        const auto feeds = [&](const model::Atom& fact) {
          return mayFeed(fact, step.atom.with(holders_[other].bindings));
        };
        return (step.kind == StepKind::Delete || (readsFacts(step) && step.kind != StepKind::Absent)) &&
               std::ranges::any_of(changed, feeds);
      };
      if (std::ranges::count(found, other) == 0 && std::ranges::any_of(holders_[other].rule->body, uses))
        found.push_back(other);
    }
  }
  found.erase(found.begin());
  return found;
}

std::optional<std::string> Snapshot::falseCondition() const {
  constexpr std::size_t kMostBuilders = 8;
  const model::Facts now = facts();
  for (std::size_t holder = 0; holder < holders_.size(); ++holder) {
    const auto& [rule, bindings] = holders_[holder];
    for (std::size_t step = 0; step < rule->body.size(); ++step) {
      if (rule->body[step].isTransition() || !model::solve(rule->body[step], now, bindings).empty()) continue;
      const std::vector<std::size_t> builders = mayBuildOn(holder);
      bool excused = builders.size() > kMostBuilders;
      for (std::size_t kept = 0; !excused && kept < std::size_t{1} << builders.size(); ++kept) {
        Progress progress = everyStep();
        progress[holder] = step;
        for (std::size_t at = 0; at < builders.size(); ++at) progress[builders[at]] *= kept >> at & 1;
        excused = !model::solve(rule->body[step], factsWith(progress), bindings).empty();
      }
      if (!excused) return describe(holders_[holder]) + ", step " + std::to_string(step);
    }
  }
  return std::nullopt;
}

std::optional<std::string> Snapshot::circularHolder() const {
  model::Facts known = pushed_;
  Progress progress(holders_.size());
  for (bool moved = true; std::exchange(moved, false);) {
    known = model::closure(program_, known);
    for (std::size_t holder = 0; holder < holders_.size(); ++holder) {
      const auto& [rule, bindings] = holders_[holder];
      if (progress[holder] > rule->body.size()) continue;
      const model::Step step = progress[holder] == rule->body.size() ? model::Step{StepKind::Insert, rule->head}
                                                                     : rule->body[progress[holder]];
      if (step.kind == StepKind::Match && !known.contains(step.atom.with(bindings))) continue;
      if (step.kind == StepKind::Insert) known.insert(step.atom.with(bindings));
      ++progress[holder];
      moved = true;
    }
  }
  for (std::size_t holder = 0; holder < holders_.size(); ++holder) {
    if (progress[holder] <= holders_[holder].rule->body.size()) return describe(holders_[holder]);
  }
  return std::nullopt;
}

bool Snapshot::passes(const model::Rule& rule, std::size_t step, const model::Bindings& bindings,
                      const model::Facts& open, const Lines& refused) const {
  if (step == rule.body.size()) {
    const auto hasKey = [&](const Holder& holder) {
      const auto agrees = [&](model::Argument variable) {
        return holder.bindings.at(variable) == bindings.at(variable);
      };
      return holder.rule->name == rule.name &&
             (!keys_.contains(rule.name) || std::ranges::all_of(keys_.at(rule.name), agrees));
    };
    return std::ranges::none_of(holders_, hasKey);
  }
  const model::Step& next = rule.body[step];
  const model::Atom atom = next.atom.with(bindings);
  model::Facts facts = open;
  if (next.isTransition()) {
    if (next.kind == StepKind::Insert) facts.insert(atom);
    if (next.kind == StepKind::Delete) facts.erase(atom);
    return !refused.contains(model::factLine(atom)) && passes(rule, step + 1, bindings, facts, refused);
  }
  for (const Support& support : supports_) {
    if (support.isHead) facts.insert(support.fact);
  }
  return std::ranges::any_of(model::solve(next, model::closure(program_, facts), bindings),
                             [&](const model::Bindings& more) { return passes(rule, step + 1, more, open, refused); });
}

std::optional<std::string> Snapshot::couldPass(const model::Rule& rule, const Lines& refused) const {
  model::Facts open;
  for (const Support& support : supports_) {
    if (!support.taker && !support.isHead) open.insert(support.fact);
  }
  return passes(rule, 0, {}, open, refused) ? std::optional(rule.name) : std::nullopt;
}

}  // namespace retex::test
