// Why an instance does not give a fact: it waits, is paused, gives another, or was rolled back.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "txn/insight/explainer.h"

namespace retex::txn {
namespace {

constexpr std::string_view kRefused = "the outside has refused or revoked this call";

/// Calls `visit` when a search first reaches the step.
class StepVisitor final : public Witness {
 public:
  StepVisitor(std::size_t step, std::function<void()> visit) : step_(step), visit_(std::move(visit)) {}
  void onStep(Move move, const Script& /*script*/, std::size_t at, const Values& /*values*/) override {
    if (move == Move::Reaches && at == step_ && visit_) std::exchange(visit_, nullptr)();
  }

 private:
  std::size_t step_;
  std::function<void()> visit_;
};

}  // namespace

class Explainer::FurthestStep final : public Witness {
 public:
  void onStep(Move move, const Script& script, std::size_t at, const Values& values) override {
    if (move == Move::Begins || (move == Move::Reaches && at > step && !isInPattern(script, at)))
      std::tie(step, bindings) = std::pair(at, values);
  }

  std::size_t step = 0;
  Values bindings;
};

/// Runs the instance to the pattern at which it waits, and looks for the reasons while its own changes are in force.
std::size_t Explainer::describeFromWithin(InstanceId id, const Stop& stop) {
  const Script& script = instances_.scriptOf(id);
  std::optional<std::size_t> node;
  std::vector<Question> met;
  std::deque<Question> outer = std::exchange(questions_, {});
  StepVisitor visitor(stop.step, [&] {
    within_ = id;
    node = describeStop(Node::Kind::Waiting, script, stop, {});
    for (; !questions_.empty(); questions_.pop_front()) {
      met.push_back(questions_.front());
      if (!dependsOnInstances(met.back().relation, met.back().pattern)) answer(questions_.front());
    }
    within_ = 0;
  });
  scheduler_.tryOut(id, visitor);
  questions_.swap(outer);
  for (const Question& question : met) {
    Node& missing = out_.nodes[question.node];
    if (hasMatch(question.relation, question.pattern)) {
      missing.note = "it holds now, but not after the instance's own earlier steps";
    } else if (missing.children.empty() && missing.note.empty()) {
      questions_.push_back(question);
    }
  }
  return node ? *node : describeStop(Node::Kind::Waiting, script, stop, {});
}

/// The first call that the instance would need for `wanted`, and that the outside has refused.
std::optional<Explainer::Stop> Explainer::findRefusal(InstanceId id, const Values& wanted) {
  const Script& script = instances_.scriptOf(id);
  Values bindings = wanted;
  script.bindKey(instances_[id].key.row, bindings);
  for (const std::size_t step : script.calls) {
    const Action& action = script.steps[step];
    const Values values = action.in(bindings);
    const Tuple inputs = view(values).first(action.inputs);
    if (!isGround(inputs)) continue;
    const CallRecord* answer =
        instances_[id].answerTo(world_.terms.compound(world_.terms.string(action.step->name), inputs));
    if (answer != nullptr && !answer->outputs) return Stop{step, bindings};
  }
  return std::nullopt;
}

std::size_t Explainer::describeInstance(const RuleBook::Giver& giver, InstanceId id, const Values& wanted) {
  const Script& script = *giver.script;
  const Instance instance = instances_[id];
  const std::string obstacle = instance.obstacle ? std::string(world_.terms.text(instance.obstacle)) : "";
  if (instance.paused()) {
    return describeStop(Node::Kind::Paused, script, {instance.resumeAt - 1, instance.bindings}, obstacle);
  }
  const std::optional<Stop> refusal = findRefusal(id, wanted);
  if (instance.holding && refusal) {
    const Action& call = script.steps[refusal->step];
    Node node{
        Node::Kind::Fails, book_.show(call, refusal->bindings),
        fmt::format("{}, and the instance gives {} instead", kRefused, book_.show(*giver.fact, instance.bindings))};
    book_.attribute(node, script, &call, refusal->bindings);
    return addNode(std::move(node));
  }
  if (instance.holding) {
    Node node{Node::Kind::Fails, book_.show(*giver.fact, instance.bindings),
              "the instance with this key holds, and gives this instead"};
    book_.attribute(node, script, giver.fact, instance.bindings);
    return addNode(std::move(node));
  }
  FurthestStep furthest;
  const bool passed = scheduler_.tryOut(id, furthest);
  Stop stop{furthest.step, furthest.bindings};
  const Action* action = stop.step < script.steps.size() ? &script.steps[stop.step] : nullptr;
  std::string note;
  if (!obstacle.empty() && !script.calls.empty()) {
    stop.step = script.calls.front();
    const auto named = std::ranges::find_if(script.calls, [&](std::size_t step) {
      const std::string& name = script.steps[step].step->name;
      return obstacle.find('\'' + name + '\'') != std::string::npos || obstacle.find(name + '(') != std::string::npos;
    });
    if (named != script.calls.end()) stop.step = *named;
    note = obstacle;
  } else if (instance.settled || action == nullptr || passed) {
    note = "an instance with its key or its head has been settled";
    stop.step = 0;
  } else if (refusal && refusal->step <= stop.step) {
    stop = *refusal;
    note = kRefused;
  } else if (action->kind == rete::Step::Kind::Match && stop.step > script.firstTransition) {
    return describeFromWithin(id, stop);
  } else if (action->kind == rete::Step::Kind::External) {
    const Values inputs = action->in(stop.bindings);
    const CallRecord* answer = instance.answerTo(
        world_.terms.compound(world_.terms.string(action->step->name), view(inputs).first(action->inputs)));
    note = answer == nullptr ? "an instance with its head has been settled"
                             : (answer->outputs ? "the call gave other outputs" : kRefused);
  }
  return describeStop(Node::Kind::Waiting, script, stop, std::move(note));
}

void Explainer::addRollbacks(const Script& script, const Values& wanted, std::vector<std::size_t>& reasons) {
  std::set<std::uint64_t> keys;
  const auto& entries = rollbacks_.entries();
  for (auto entry = entries.rbegin(); entry != entries.rend() && keys.size() < kMostInstances; ++entry) {
    if (entry->fingerprint != script.fingerprint || !agree(view(wanted), view(entry->bindings))) continue;
    const Values key = keyIn(script, entry->bindings);
    const FactRef row = world_.store.find(script.keys, view(key));
    const InstanceId id = row ? instances_.find(row) : 0;
    if (id != 0 && instances_[id].holding && agree(view(wanted), view(instances_[id].bindings))) continue;
    if (keys.insert(rete::hashTuple(view(key))).second) reasons.push_back(describeRollback(script, *entry));
  }
}

std::size_t Explainer::describeRollback(const Script& script, const RollbackLog::Entry& entry) {
  const Action& action = script.steps[entry.cause.step];
  Node node{Node::Kind::RolledBack, book_.show(action, entry.bindings)};
  book_.attribute(node, script, &action, entry.bindings);
  node.commit = entry.commit;
  if (entry.cause.kind == Cause::Kind::Call) {
    node.note = "the outside revoked the call, or its outcome was lost";
    return addNode(std::move(node));
  }
  if (entry.cause.kind != Cause::Kind::Condition) node.note = "an instance that it built on was rolled back";

  ActionWriter writer(world_, script.variables);
  const std::vector<Action> cone =
      writer.actions(compiled_.transactions[script.order - 1].exposures[entry.cause.step].cone);
  std::vector<Node> related;
  for (const auto& [pushed, fact] : entry.changes->first) {
    const Tuple values = world_.terms.arguments(fact);
    const rete::Relation relation =
        world_.store.relation(world_.terms.text(world_.terms.compoundName(fact)), values.size());
    const auto reads = [&](const Action& part) {
      return part.relation == relation && agree(view(part.in(entry.bindings)), values);
    };
    if (std::ranges::any_of(cone, reads)) {
      related.push_back({pushed ? Node::Kind::Push : Node::Kind::Withdrawal, book_.show(relation, values)});
    }
  }
  // With none among what the step can rest on, the change came through another instance.
  if (related.empty() && action.kind == rete::Step::Kind::Match) {
    const Values fact = action.in(entry.bindings);
    if (!hasMatch(action.relation, fact)) {
      action.step->clock ? explainClock(node, *action.step->clock, fact) : ask(node, action.relation, fact);
    }
  }
  if (related.empty() && node.children.empty() && node.note.empty()) {
    node.note = entry.changes->count > entry.changes->first.size()
                    ? fmt::format("by one of the commit's {} changes", entry.changes->count)
                    : "through another instance or a change of rules";
  }
  if (entry.changes->count == 0 && node.children.empty()) node.note = "the commit changed rules or calls, and no fact";
  for (Node& change : related) node.children.push_back(addNode(std::move(change)));
  return addNode(std::move(node));
}

}  // namespace retex::txn
