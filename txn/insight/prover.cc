#include "txn/insight/prover.h"

#include <fmt/format.h>

#include <algorithm>

#include "txn/insight/narration.h"

namespace retex::txn {
namespace {

/// After the first sound match, each rule gets so many more rows and steps to find a shorter proof.
constexpr std::uint64_t kTriesToCompare = 256;
/// What a derivation costs to plan, keep and print, in rows tried.
constexpr std::uint64_t kWorkPerDerivation = 50;

bool combines(const RuleBook::Giver& giver) {
  const rete::Aggregate aggregate = giver.fact->step->aggregate;
  return giver.contributes() && (aggregate == rete::Aggregate::Sum || aggregate == rete::Aggregate::Product);
}

}  // namespace

std::size_t Prover::prove(FactRef fact) {
  const GoalId root = goalOf(fact, 0);
  do {
    for (; expanded_ < goals_.size() && goals_[root].proof == kNone; ++expanded_) expand(expanded_, false);
  } while (goals_[root].proof == kNone && (widen() || excuseRest() || cutCycles(root)));
  if (goals_[root].proof == kNone) throw Error("the fact holds, but no proof of it was found");
  return emit(root);
}

Prover::GoalId Prover::goalOf(FactRef fact, InstanceId asker) {
  const auto [entry, isNew] = byFact_.try_emplace({fact.bits(), asker}, goals_.size());
  if (isNew) goals_.push_back({fact, asker});
  return entry->second;
}

bool Prover::widen() {
  bool any = false;
  for (GoalId id = 0, end = goals_.size(); id < end; ++id) {
    if (goals_[id].proof != kNone || std::exchange(goals_[id].exhausted, true)) continue;
    expand(id, true);
    any = true;
  }
  return any;
}

/// What is left rests on excused changes: a condition that only the instance's own effects keep true now.
bool Prover::excuseRest() {
  for (std::size_t at = derivations_.size(); at-- > 0;) {
    const Derivation& derivation = derivations_[at];
    if (!derivation.byInstance || goals_[derivation.goal].proof != kNone) continue;
    markProved(at);
    return true;
  }
  return false;
}

void Prover::expand(GoalId id, bool all) {
  if (!goals_[id].fact) return;
  std::size_t found = 0;
  addSupports(id, all, found);
  if (found == 0 && book_.statementOf(goals_[id].fact).source) return add({id, NodeKind::Derived}, 0);
  if (goals_[id].asker == 0 && (all || found == 0)) addPlainDerivations(id, all);
  // A value that is no single contribution is made of them all.
  if (goals_[id].first == kNone) addContributions(id);
}

void Prover::addSupports(GoalId id, bool all, std::size_t& found) {
  const Goal& goal = goals_[id];
  std::vector<Ledger::Support> supports = instances_.ledger.supportsOf(goal.fact);
  const bool tookAny = std::ranges::count(supports, goal.asker, &Ledger::Support::taker) != 0;
  for (const Ledger::Support& support : supports) {
    if ((tookAny || goal.asker == 0 ? support.taker != goal.asker : support.taker == 0) || (found != 0 && !all))
      continue;
    ++found;
    if (support.supplier == 0) {
      add({id, NodeKind::Pushed}, 0);
    } else {
      addInstance(id, support);
    }
  }
}

void Prover::addInstance(GoalId id, const Ledger::Support& support) {
  const Instance& instance = instances_[support.supplier];
  const Script& script = instances_.scriptOf(support.supplier);
  auto effectsBefore = std::ranges::find(instance.effects, support.effect) - instance.effects.begin();
  std::size_t step = 0;
  for (; step < script.steps.size(); ++step) {
    const rete::Step::Kind kind = script.steps[step].kind;
    if ((kind == rete::Step::Kind::Insert || kind == rete::Step::Kind::Delete) && effectsBefore-- == 0) break;
  }
  add({id, step < script.steps.size() ? NodeKind::Inserted : NodeKind::Concluded, &script, step, instance.bindings},
      support.supplier);
}

void Prover::addPlainDerivations(GoalId id, bool all) {
  const FactRef fact = goals_[id].fact;
  const Values values = world_.store.read(fact);
  const rete::Rank own = world_.store.state(fact).rank;
  std::optional<Derivation> best;
  rete::Rank bestRank = 0;
  const auto isSound = [&] { return best && bestRank < own; };
  solver_.startScansAt(fact);
  for (const RuleBook::Giver& giver : book_.giversOf(rete::relationOf(world_.store.table(fact.table)))) {
    std::optional<Values> wanted =
        giver.kind() == rete::RuleKind::Plain ? book_.bindingsFor(giver, view(values)) : std::nullopt;
    if (!wanted || combines(giver)) continue;
    Values& bindings = *wanted;
    const std::vector<Action>& steps = giver.standIns != nullptr ? *giver.standIns : giver.script->steps;
    solver_.allow(isSound() ? kTriesToCompare : Solver::kUnlimited);
    solver_.solve(solver_.plan(steps, bindings), bindings, [&] {
      rete::Rank rank = 0;
      for (const Action& step : steps) {
        if (step.kind != rete::Step::Kind::Match) continue;
        rank =
            std::max(rank, world_.store.state(world_.store.find(writtenRelation(step), view(step.in(bindings)))).rank);
      }
      if (all || !best || rank < bestRank) {
        best = {id, NodeKind::Derived, giver.script, giver.script->steps.size(), bindings};
        if (giver.contributes()) best->head = giver.fact;
        bestRank = rank;
      }
      if (all) add(*std::exchange(best, std::nullopt), 0);
      if (isSound()) solver_.allow(std::min(solver_.workLeft(), kTriesToCompare));
      return goals_[id].proof == kNone;
    });
  }
  solver_.startScansAt({});
  if (best) add(std::move(*best), 0);
}

void Prover::add(Derivation derivation, InstanceId instance) {
  solver_.charge(kWorkPerDerivation);
  derivation.byInstance = instance != 0;
  for (std::size_t step = 0; step < derivation.steps; ++step) {
    const Action& action = derivation.script->steps[step];
    if (action.kind == rete::Step::Kind::Aggregate) {
      Values bindings = derivation.bindings;
      solver_.conditions().holds(action, bindings);
      std::vector<FactRef> counted = solver_.conditions().lastReading().facts;
      solver_.charge(counted.size());
      std::ranges::sort(counted, {}, &FactRef::bits);
      counted.resize(std::min(counted.size(), kMostCounted));
      for (const FactRef fact : counted) {
        const FactRef written = world_.store.find(writtenRelation(action.body[0]), view(world_.store.read(fact)));
        derivation.premises.push_back({step, goalOf(action.body[0].step->stated ? written : fact, 0)});
      }
      // It may have counted what its own conclusion, or an instance on it, has added since.
      derivation.byInstance = derivation.byInstance || !counted.empty();
    }
    if (action.kind != rete::Step::Kind::Match || (!isWritten(action) && !isLink(action) && !isClockPart(action)))
      continue;
    const FactRef fact = world_.store.find(writtenRelation(action), view(action.in(derivation.bindings)));
    if (!fact) continue;
    const std::vector<Ledger::Support> supports =
        instance == 0 ? std::vector<Ledger::Support>() : instances_.ledger.supportsOf(fact);
    const bool taken =
        !world_.store.visible(fact) || std::ranges::count(supports, instance, &Ledger::Support::taker) != 0;
    if (!taken || !supports.empty()) derivation.premises.push_back({step, goalOf(fact, taken ? instance : 0)});
  }
  const std::size_t index = derivations_.size();
  goals_[derivation.goal].first = std::min(goals_[derivation.goal].first, index);
  for (const Premise& premise : derivation.premises) {
    if (goals_[premise.goal].proof != kNone) continue;
    goals_[premise.goal].waiting.push_back(index);
    ++derivation.open;
  }
  if (derivations_.emplace_back(std::move(derivation)).open == 0) markProved(index);
}

void Prover::markProved(std::size_t derivation) {
  for (std::vector<std::size_t> closed{derivation}; !closed.empty();) {
    const std::size_t index = closed.back();
    closed.pop_back();
    Goal& goal = goals_[derivations_[index].goal];
    if (goal.proof != kNone) continue;
    goal.proof = index;
    goal.provedAt = provedCount_++;
    std::ranges::copy_if(std::exchange(goal.waiting, {}), std::back_inserter(closed),
                         [this](std::size_t waiting) { return --derivations_[waiting].open == 0; });
  }
}

std::size_t Prover::addNode(Explanation::Node node) {
  out_.nodes.push_back(std::move(node));
  return out_.nodes.size() - 1;
}

std::size_t Prover::nodeOf(GoalId id, std::vector<GoalId>& todo) {
  if (goals_[id].node != kNone) return goals_[id].node;
  todo.push_back(id);
  return goals_[id].node = addNode({});
}

std::size_t Prover::emit(GoalId root) {
  std::vector<GoalId> todo;
  const std::size_t node = nodeOf(root, todo);
  for (std::size_t at = 0; at < todo.size(); ++at) describe(todo[at], todo);
  return node;
}

std::string Prover::textOf(const Goal& goal, const Derivation& derivation) const {
  if (!goal.fact) return book_.show(*derivation.head, derivation.bindings);
  if (derivation.script != nullptr && !derivation.script->head.empty() && isLink(derivation.script->head[0])) {
    const Diagnostic place = derivation.script->head[0].step->place.warning({});
    return fmt::format("the formula at {}:{}:{}", place.file, place.line, place.column);
  }
  return book_.show(rete::relationOf(world_.store.table(goal.fact.table)), view(world_.store.read(goal.fact)));
}

void Prover::describe(GoalId id, std::vector<GoalId>& todo) {
  const Goal& goal = goals_[id];
  const Derivation& derivation = derivations_[goal.proof];
  Explanation::Node node{derivation.kind, textOf(goal, derivation), noteOnItem(derivation)};
  if (derivation.kind == NodeKind::Aggregate) {
    for (const Premise& premise : derivation.premises) node.children.push_back(nodeOf(premise.goal, todo));
  }
  if (derivation.kind == NodeKind::Pushed && world_.store.state(goal.fact).concluded) {
    node.note = "concluded for good, by a linear rule or by one that removes facts";
  }
  if (goal.asker != 0) node.note = "taken since by del";
  if (derivation.script != nullptr) book_.attribute(node, *derivation.script, nullptr, derivation.bindings);
  describeSteps(derivation, node.children, todo);
  if (derivation.kind == NodeKind::Derived && derivation.script == nullptr) {
    const rete::Place place = book_.statementOf(goal.fact);
    node.file = place.source->name;
    node.line = place.line();
    node.rule = fmt::format("{}:{}", node.file, node.line);
    node.note = kAsserted;
  } else if (derivation.kind == NodeKind::Derived && node.children.empty() && derivation.head == nullptr) {
    node.note = "it has no conditions";
  }
  out_.nodes[goal.node] = std::move(node);
}

/// The steps of a link that the same rule concludes take the link's place.
void Prover::describeSteps(const Derivation& derivation, std::vector<std::size_t>& children,
                           std::vector<GoalId>& todo) {
  for (std::vector<std::pair<const Derivation*, std::size_t>> open{{&derivation, 0}}; !open.empty();) {
    const Derivation& own = *open.back().first;
    const std::size_t step = open.back().second++;
    if (step == own.steps) {
      open.pop_back();
    } else if (isWritten(own.script->steps[step])) {
      children.push_back(describeStep(own, step, todo));
    } else if (isLink(own.script->steps[step]) || isClockPart(own.script->steps[step])) {
      const GoalId link = std::ranges::find(own.premises, step, &Premise::step)->goal;
      const Derivation& proof = derivations_[goals_[link].proof];
      if (&proof.script->origin() == &own.script->origin()) {
        open.emplace_back(&proof, 0);
      } else {
        children.push_back(nodeOf(link, todo));
      }
    }
  }
}

/// Below it are the matches of its operands on which it rests in this commit.
std::size_t Prover::describeTemporal(const Action& condition, const Values& bindings, GoalId answer,
                                     std::vector<GoalId>& todo) {
  Explanation::Node node{NodeKind::Test, book_.show(condition, bindings)};
  describeSteps(derivations_[goals_[answer].proof], node.children, todo);
  const rete::TemporalOperator op = condition.step->clock->op;
  if (node.children.empty()) {
    node.note = "an earlier commit has decided that";
  } else if (op == rete::TemporalOperator::Always || op == rete::TemporalOperator::AsLongAs) {
    node.note = "unbroken since its clock started";
  }
  return addNode(std::move(node));
}

std::size_t Prover::describeStep(const Derivation& derivation, std::size_t step, std::vector<GoalId>& todo) {
  using Kind = rete::Step::Kind;
  const Action& action = derivation.script->steps[step];
  Explanation::Node node{NodeKind::Test};
  for (const Premise& premise : derivation.premises) {
    if (premise.step != step || goals_[premise.goal].provedAt >= goals_[derivation.goal].provedAt) continue;
    if (action.step->clock) return describeTemporal(action, derivation.bindings, premise.goal, todo);
    node.children.push_back(nodeOf(premise.goal, todo));
  }
  if (action.kind == Kind::Match && !node.children.empty()) return node.children[0];
  node.text = book_.show(action, derivation.bindings);
  if (action.kind == Kind::Match && derivation.kind == NodeKind::Derived && !derivation.byInstance) {
    node.note = "it rests on itself: its value is a fixed point";
  } else if (action.kind == Kind::Match) {
    node.kind = NodeKind::Excused;
  }
  if (action.kind == Kind::Insert || action.kind == Kind::Delete) node.kind = NodeKind::Change;
  if (action.kind == Kind::External) node.kind = NodeKind::Call;
  if (action.kind == Kind::Aggregate || action.kind == Kind::Absent) {
    Values bindings = derivation.bindings;
    const bool holds = solver_.conditions().holds(action, bindings);
    const std::size_t counted = solver_.conditions().lastReading().facts.size();
    if (action.kind == Kind::Aggregate) node.kind = NodeKind::Aggregate;
    if (counted > node.children.size()) node.note = fmt::format("{} of its {} facts", node.children.size(), counted);
    if (!holds) node.note = "but for this rule's own changes";
  }
  return addNode(std::move(node));
}

}  // namespace retex::txn
