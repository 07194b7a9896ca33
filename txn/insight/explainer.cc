#include "txn/insight/explainer.h"

#include <fmt/format.h>

#include <algorithm>

namespace retex::txn {
namespace {

bool agree(Tuple left, Tuple right) {
  return std::ranges::equal(left, right, [](Term one, Term other) { return !one || !other || one == other; });
}

Values keyIn(const Script& script, const Values& bindings) {
  Values key;
  for (const std::uint32_t slot : script.keySlots) key.push_back(bindings[slot]);
  return key;
}

class FurthestStep final : public Witness {
 public:
  void onStep(Move move, const Script& /*script*/, std::size_t at, const Values& values) override {
    if (move == Move::Begins || (move == Move::Reaches && at > step)) std::tie(step, bindings) = std::pair(at, values);
  }

  std::size_t step = 0;
  Values bindings;
};

}  // namespace

Explanation Explainer::explain(rete::Relation relation, const Values& fact) && {
  const FactRef row = world_.store.find(relation, view(fact));
  out_.holds = world_.store.visible(row);
  if (out_.holds) {
    prover_.prove(row);
  } else {
    ask(relation, fact);
  }
  for (; !questions_.empty(); questions_.pop_front()) answer(questions_.front());
  return std::move(out_);
}

std::size_t Explainer::addNode(Node node) {
  out_.nodes.push_back(std::move(node));
  return out_.nodes.size() - 1;
}

std::optional<std::size_t> Explainer::ask(rete::Relation relation, const Values& pattern) {
  std::string text = book_.show(relation, view(pattern));
  if (!asked_.insert(text).second) return std::nullopt;
  return questions_.emplace_back(Question{addNode({Node::Kind::Missing, std::move(text)}), relation, pattern}).node;
}

void Explainer::answer(const Question& question) {
  std::vector<std::size_t> reasons;
  addTakers(question, reasons);
  std::size_t givers = 0;
  const bool full = reasonCount_ >= kMostReasons;
  for (const RuleBook::Giver& giver : book_.giversOf(question.relation)) {
    const std::optional<Values> wanted = book_.bindingsFor(giver, view(question.pattern));
    givers += wanted ? 1 : 0;
    if (wanted && !full) addRule(giver, *wanted, reasons);
  }
  reasonCount_ += reasons.size();
  Node& node = out_.nodes[question.node];
  const FactRef row =
      isGround(view(question.pattern)) ? world_.store.find(question.relation, view(question.pattern)) : FactRef();
  if (row && world_.store.state(row).suppressed) {
    node.note = "a rule has removed it for good";
    reasons.clear();
  } else if (const rete::Declaration* type =
                 question.relation == rete::kTriples ? nullptr : compiled_.schema.find(question.relation->name());
             reasons.empty() && type != nullptr && type->use != rete::Declaration::Use::Plain) {
    node.note = type->use == rete::Declaration::Use::Linear ? "never pushed or derived, or consumed since"
                                                            : "not pushed, and no linear rule has derived it";
  } else if (reasons.empty()) {
    node.note = givers == 0 ? "not pushed, and no rule gives it" : "not looked into; ask why for it";
  }
  node.children = std::move(reasons);
}

void Explainer::addTakers(const Question& question, std::vector<std::size_t>& reasons) {
  if (!isGround(view(question.pattern))) return;
  const FactRef fact = world_.store.find(question.relation, view(question.pattern));
  const InstanceId taker = fact ? instances_.ledger.anyTaker(fact) : 0;
  if (taker == 0) return;
  const Values& bindings = instances_[taker].bindings;
  for (const Action& action : instances_.stepsInForce(taker)) {
    if (action.kind != rete::Step::Kind::Delete || action.relation != question.relation) continue;
    if (!agree(view(action.in(bindings)), view(question.pattern))) continue;
    Node node{Node::Kind::Taken, book_.show(action, bindings)};
    book_.attribute(node, instances_.scriptOf(taker), &action, bindings);
    return reasons.push_back(addNode(std::move(node)));
  }
}

void Explainer::addRule(const RuleBook::Giver& giver, const Values& wanted, std::vector<std::size_t>& reasons) {
  const Script& script = *giver.script;
  const std::size_t before = reasons.size();
  if (giver.kind() == rete::RuleKind::Transaction) {
    addRollbacks(script, wanted, reasons);
    const Values key = keyIn(script, wanted);
    std::size_t shown = 0;
    for (rete::RowId row = 0; row < script.keys->rows().size() && shown < kMostInstances; ++row) {
      const InstanceId id = instances_.find({script.keys->id(), row});
      if (id == 0 || !agree(view(key), script.keys->rows().tuple(row))) continue;
      // One that gave the fact is no reason. Whoever took the fact from it is.
      if (instances_[id].holding && !instances_[id].paused() && agree(view(wanted), view(instances_[id].bindings)))
        return;
      reasons.push_back(describeInstance(giver, id));
      ++shown;
    }
    if (shown != 0) return;
  }
  const Stop stop = search(script, wanted);
  const std::size_t described =
      describeStop(Node::Kind::Fails, script, stop, solver_.workLeft() == 0 ? "the search was given up here" : "");
  // A rollback may have said the same.
  if (reasons.size() == before || out_.nodes[reasons.back()].text != out_.nodes[described].text)
    return reasons.push_back(described);
  if (out_.nodes[reasons.back()].children.empty()) out_.nodes[reasons.back()].children = out_.nodes[described].children;
}

Explainer::Stop Explainer::search(const Script& script, const Values& wanted) {
  Stop stop{0, wanted};
  Values bindings = wanted;
  solver_.allow(kWorkPerRule);
  const std::function<bool(std::size_t)> from = [&](std::size_t step) {
    if (step > stop.step) stop = {step, bindings};
    return step < script.firstTransition &&
           solver_.extend(script.steps[step], bindings, [&] { return from(step + 1); });
  };
  from(0);
  return stop;
}

std::size_t Explainer::describeStop(Node::Kind kind, const Script& script, const Stop& stop, std::string note) {
  using StepKind = rete::Step::Kind;
  if (stop.step >= script.firstTransition && kind == Node::Kind::Fails) {
    Node node{
        kind,
        book_.show(script.steps.empty() ? script.head[0] : script.steps[std::min(stop.step, script.steps.size() - 1)],
                   stop.bindings),
        "its conditions are true, but it has not run with these values"};
    book_.attribute(node, script, nullptr, stop.bindings);
    return addNode(std::move(node));
  }
  const Action& action = script.steps[std::min(stop.step, script.steps.size() - 1)];
  Values bindings = stop.bindings;
  Node node{kind, book_.show(action, bindings), std::move(note)};
  book_.attribute(node, script, &action, bindings);
  if (!node.note.empty()) return addNode(std::move(node));

  if (action.kind == StepKind::Match) {
    const Values pattern = action.in(bindings);
    solver_.allow(kWorkPerRule);
    if (!solver_.extend(action, bindings, [] { return false; })) {
      node.note = "it holds now, but not after the instance's own earlier steps";
    } else if (action.relation != rete::kTriples || isGround(view(pattern))) {
      if (const auto missing = ask(action.relation, pattern)) node.children.push_back(*missing);
    }
  } else if (action.kind == StepKind::Absent) {
    solver_.allow(kWorkPerRule);
    FactRef witness;
    solver_.solve(solver_.plan(action.body, bindings), bindings, [&] {
      witness = world_.store.find(action.body[0].relation, view(action.body[0].in(bindings)));
      return false;
    });
    if (witness) node.children.push_back(prover_.prove(witness));
    if (!witness) node.note = "the instance's own earlier steps make it false";
  } else if (action.kind == StepKind::Aggregate && kind == Node::Kind::Fails) {
    solver_.conditions().holds(action, bindings);
    const Term value = solver_.conditions().lastReading().value;
    node.note = value ? "its result is " + show(world_.terms, value, book_.prefixes()) : "it has no match";
  }
  return addNode(std::move(node));
}

std::size_t Explainer::describeInstance(const RuleBook::Giver& giver, InstanceId id) {
  const Script& script = *giver.script;
  const Instance instance = instances_[id];
  const std::string obstacle = instance.obstacle ? std::string(world_.terms.text(instance.obstacle)) : "";
  if (instance.paused()) {
    return describeStop(Node::Kind::Paused, script, {instance.resumeAt - 1, instance.bindings}, obstacle);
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
  } else if (action->kind == rete::Step::Kind::External) {
    const Values inputs = action->in(stop.bindings);
    const CallRecord* answer = instance.answerTo(
        world_.terms.compound(world_.terms.string(action->step->name), view(inputs).first(action->inputs)));
    note = answer == nullptr
               ? "an instance with its head has been settled"
               : (answer->outputs ? "the call gave other outputs" : "the outside has refused or revoked this call");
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
  std::vector<Node> all;
  for (const auto& [pushed, fact] : entry.changes->first) {
    const Tuple values = world_.terms.arguments(fact);
    const rete::Relation relation =
        world_.store.relation(world_.terms.text(world_.terms.compoundName(fact)), values.size());
    all.push_back({pushed ? Node::Kind::Push : Node::Kind::Withdrawal, book_.show(relation, values)});
    const auto reads = [&](const Action& part) {
      return part.relation == relation && agree(view(part.in(entry.bindings)), values);
    };
    if (std::ranges::any_of(cone, reads)) related.push_back(all.back());
  }
  // With none among what the step can rest on, the change came through another instance.
  if (related.empty() && entry.changes->count <= kMostInstances) related = std::move(all);
  if (related.empty() && node.note.empty()) {
    node.note = fmt::format("by one of the commit's {} changes", entry.changes->count);
  }
  if (entry.changes->count == 0) node.note = "the commit changed rules or calls, and no fact";
  for (Node& change : related) node.children.push_back(addNode(std::move(change)));
  return addNode(std::move(node));
}

}  // namespace retex::txn
