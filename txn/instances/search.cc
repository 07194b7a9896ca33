#include "txn/instances/search.h"

#include <algorithm>

#include "rete/eval/faults.h"
#include "rete/eval/readings.h"
#include "rete/program/steps.h"

namespace retex::txn {
namespace {

using Kind = rete::Step::Kind;

}  // namespace

void Search::start(InstanceId id, Mode mode) {
  id_ = id;
  script_ = &instances_.scriptOf(id);
  mode_ = mode;
  firstEvent_ = instances_.ledger.events().size();
  result_.matched = false;
  result_.cameToCall = false;
  result_.resumeAt = 0;
  result_.obstacle = {};
  result_.effects.clear();
  result_.calls.clear();
  result_.suppliers.clear();
  result_.interests.clear();
  bound_.clear();
  choices_.clear();
}

Search::Outcome Search::resume(InstanceId id) {
  start(id, Mode::Eager);
  const Instance& instance = instances_[id];
  result_.bindings = instance.bindings;
  result_.calls = instance.calls;
  tell(Witness::Move::Begins, *script_, instance.resumeAt);
  const Flow flow = unifyOutputs(script_->steps[instance.resumeAt - 1],
                                 world_.terms.arguments(instance.calls.back().outputs), instance.resumeAt);
  retryInterests_.clear();
  if (flow == Flow::Blocked) return Outcome::Blocked;
  return flow == Flow::Pass ? Outcome::Passed : Outcome::Failed;
}

Search::Outcome Search::run(InstanceId id, Mode mode) {
  start(id, mode);
  result_.bindings.assign(script_->variables.size(), Term());
  script_->bindKey(instances_[id].key.row, result_.bindings);

  Flow flow = Flow::Restart;
  while (flow == Flow::Restart) {
    retryInterests_.clear();
    tell(Witness::Move::Begins, *script_, script_->covered);
    result_.settled = settled_.blocksKey(*script_, result_.bindings, retryInterests_);
    flow = result_.settled ? Flow::Fail : from(script_->covered);
  }
  if (flow == Flow::Pass) return Outcome::Passed;
  std::swap(result_.interests, retryInterests_);
  if (mode != Mode::Silent) undoCallsPast(id, 0);
  if (flow == Flow::Blocked) return Outcome::Blocked;
  return flow == Flow::Fail ? Outcome::Failed : Outcome::Stuck;
}

/// Unless it passes, it leaves the result as it found it.
Search::Flow Search::from(std::size_t step) {
  world_.budget.step(&script_->origin());
  result_.matched = result_.matched || step >= script_->firstTransition;
  tell(Witness::Move::Reaches, *script_, step);
  const Flow flow = step == script_->steps.size() ? finish() : through(step);
  if (flow != Flow::Pass) tell(Witness::Move::Leaves, *script_, step);
  return flow;
}

Search::Flow Search::through(std::size_t step) {
  const Action& action = script_->steps[step];
  const std::size_t bound = bound_.size();
  try {
    const Flow flow = take(action, step + 1);
    if (flow != Flow::Pass) unbind(result_.bindings, bound_, bound);
    return flow;
  } catch (const rete::EvaluationError& error) {
    throw Error(rete::ruleError(script_->origin(), action.step->place, error.what()));
  }
}

Search::Flow Search::take(const Action& action, std::size_t next) {
  switch (action.kind) {
    case Kind::Match:
      return match(action, next);
    case Kind::Insert:
    case Kind::Delete:
      return change(action, next);
    case Kind::External:
      return call(action, next);
    case Kind::Each:
      return each(action, next);
    case Kind::Now:
      return unifyOutputs(action, std::array{rete::readClock(world_.terms)}, next);
    case Kind::Compute:
    case Kind::Unpack:
      return conditions_.compute(action, result_.bindings, bound_) ? from(next) : Flow::Fail;
    default:
      return read(action, next);
  }
}

Search::Flow Search::unifyOutputs(const Action& action, Tuple outputs, std::size_t next) {
  return unify(std::span(action.operands).subspan(action.inputs), outputs, result_.bindings, bound_) ? from(next)
                                                                                                     : Flow::Fail;
}

Search::Flow Search::passed(const Action& condition, std::size_t next) {
  const std::size_t interests = result_.interests.size();
  const std::size_t suppliers = result_.suppliers.size();
  conditions_.watchToHold(condition, result_.bindings, result_.interests);
  if (instances_.scripts().anyExposed()) conditions_.addSuppliers(condition, result_.bindings, result_.suppliers);
  const Flow flow = from(next);
  if (flow == Flow::Pass) return flow;
  result_.interests.resize(interests);
  result_.suppliers.resize(suppliers);
  return flow;
}

Search::Flow Search::match(const Action& action, std::size_t next) {
  const rete::Store& store = world_.store;
  const Values pattern = action.in(result_.bindings);
  const auto first = static_cast<std::ptrdiff_t>(choices_.size());
  store.match(action.relation, view(pattern), choices_);
  if (std::ssize(choices_) == first || !isGround(view(pattern))) {
    conditions_.watchToRetry(action, result_.bindings, retryInterests_);
  }
  const auto later = [&](FactRef left, FactRef right) {
    return std::is_gt(world_.terms.compare(view(store.read(left)), view(store.read(right))));
  };
  std::make_heap(choices_.begin() + first, choices_.end(), later);
  const std::size_t bound = bound_.size();
  Flow flow = Flow::Fail;
  while (flow == Flow::Fail && std::ssize(choices_) > first) {
    std::pop_heap(choices_.begin() + first, choices_.end(), later);
    const Values values = store.read(choices_.back());
    choices_.pop_back();
    unbind(result_.bindings, bound_, bound);
    if (unify(action.operands, view(values), result_.bindings, bound_)) flow = passed(action, next);
  }
  choices_.resize(first);
  return flow;
}

Search::Flow Search::read(const Action& action, std::size_t next) {
  const Conditions::Reading& reading = conditions_.read(action, result_.bindings);
  const bool negates = action.kind == Kind::Absent;
  if (!negates || reading.any) conditions_.watchToRetry(action, result_.bindings, retryInterests_);
  const bool passes = negates ? !reading.any
                              : reading.value && unify(std::span(action.operands).subspan(action.inputs, 1),
                                                       {&reading.value, 1}, result_.bindings, bound_);
  return passes ? passed(action, next) : Flow::Fail;
}

Search::Flow Search::each(const Action& action, std::size_t next) {
  const std::size_t bound = bound_.size();
  for (const Term item : world_.terms.arguments(action.operands[0].in(result_.bindings))) {
    if (const Flow flow = unifyOutputs(action, {&item, 1}, next); flow != Flow::Fail) return flow;
    unbind(result_.bindings, bound_, bound);
  }
  return Flow::Fail;
}

Search::Flow Search::change(const Action& action, std::size_t next) {
  Ledger& ledger = instances_.ledger;
  const std::size_t effects = result_.effects.size();
  const std::size_t events = ledger.events().size();
  const std::size_t suppliers = result_.suppliers.size();
  const Values values = action.in(result_.bindings);
  result_.effects.push_back(action.kind == Kind::Insert
                                ? ledger.insert(id_, world_.store.internLikelyNew(action.relation, view(values)))
                                : ledger.take(id_, world_.store.intern(action.relation, view(values))));
  if (const InstanceId supplier =
          action.kind == Kind::Delete ? ledger.soleSupplierOfTaken(result_.effects.back()) : 0) {
    result_.suppliers.push_back(supplier);
  }
  world_.evaluator.propagate();
  const Flow flow = from(next);
  if (flow == Flow::Pass) return flow;
  cancelEffects(effects, events);
  result_.suppliers.resize(suppliers);
  return flow;
}

void Search::cancelEffects(std::size_t keptEffects, std::size_t keptEvents) {
  Ledger& ledger = instances_.ledger;
  for (; result_.effects.size() > keptEffects; result_.effects.pop_back()) ledger.cancel(result_.effects.back());
  ledger.events().resize(keptEvents);
  world_.evaluator.propagate();
}

/// What the call at the present depth gave last time, or how it stands.
const CallRecord* Search::knownAnswer(Term call) const {
  // The same call twice in one rule can have stood with two different outputs.
  const Instance& instance = instances_[id_];
  const std::size_t depth = result_.calls.size() - 1;
  if (depth < instance.calls.size() && instance.calls[depth].call == call) return &instance.calls[depth];
  const CallRecord* orphaned = orphans_.find(script_->family, call);
  const CallRecord* answer = instance.answerTo(call);
  return answer == nullptr || (orphaned != nullptr && orphaned->pending) ? orphaned : answer;
}

Term Search::supposedOutputs(const Action& action, Term call) const {
  if (action.inputs == action.operands.size()) return world_.terms.compound(world_.terms.compoundName(call), {});
  const CallRecord* known = knownAnswer(call);
  if (known != nullptr && !known->outputs) known = instances_[id_].answerTo(call);
  return known == nullptr ? Term() : known->outputs;
}

Search::Flow Search::call(const Action& action, std::size_t next) {
  if (headIsSettled(next)) return Flow::Fail;
  const Values values = action.in(result_.bindings);
  const Term term = world_.terms.compound(world_.terms.string(action.step->name), view(values).first(action.inputs));
  if (const CallRecord* answer = instances_[id_].answerTo(term); answer != nullptr && !answer->outputs) {
    return Flow::Fail;
  }
  result_.cameToCall = true;
  const std::size_t depth = result_.calls.size();
  result_.calls.push_back({term});
  const Flow flow = mode_ == Mode::Eager ? ask(action, next) : suppose(action, next);
  if (flow == Flow::Pass) return flow;
  result_.calls.resize(depth);
  if (mode_ == Mode::Eager) undoCallsPast(id_, depth);
  return flow;
}

Search::Flow Search::suppose(const Action& action, std::size_t next) {
  CallRecord& supposed = result_.calls.back();
  if (mode_ == Mode::Silent) {
    const CallRecord* known = knownAnswer(supposed.call);
    const bool stands = std::ranges::count(instances_[id_].calls, supposed.call, &CallRecord::call) != 0 ||
                        orphans_.find(script_->family, supposed.call) != nullptr;
    if (!stands && instances_.outside.isRemote() && instances_.outside.obstacleTo(supposed.call)) return Flow::Stuck;
    supposed.pending = known != nullptr ? known->pending : action.external->async && instances_.outside.isRemote();
  } else {
    supposed.pending = true;  // It is, if that makes these the very calls that stand.
    supposed.pending = std::ranges::equal(result_.calls, instances_[id_].calls, &CallRecord::sameAs);
  }
  if (supposed.pending) return pause(next);
  supposed.outputs = supposedOutputs(action, supposed.call);
  if (supposed.outputs) return unifyOutputs(action, world_.terms.arguments(supposed.outputs), next);
  return mode_ == Mode::Silent ? Flow::Stuck : ask(action, next);
}

Search::Flow Search::ask(const Action& action, std::size_t next) {
  switch (makeCalls(id_, result_.calls)) {
    case Made::AsSupposed:
      return unifyOutputs(action, world_.terms.arguments(result_.calls.back().outputs), next);
    case Made::LastPending:
      return pause(next);
    case Made::Blocked:
      return Flow::Blocked;
    case Made::Otherwise:
      break;
  }
  return mode_ == Mode::Eager ? Flow::Fail : Flow::Restart;
}

Search::Flow Search::pause(std::size_t next) {
  result_.resumeAt = next;
  return Flow::Pass;
}

/// Works out as much of the head as is known, so that a settled head stops the instance before it calls.
bool Search::headIsSettled(std::size_t next) {
  if (settled_.empty()) return false;
  Values bindings = result_.bindings;
  std::vector<std::uint32_t> bound;
  for (const Action& action : std::span(script_->steps).subspan(next)) {
    if (action.kind != Kind::Compute || !isGround(view(action.in(bindings)).first(action.inputs))) continue;
    try {
      conditions_.compute(action, bindings, bound);
    } catch (const rete::EvaluationError&) {
      return false;  // The step reports it, if the search gets there.
    }
  }
  return settled_.blocksHead(*script_, bindings, retryInterests_);
}

Search::Flow Search::finish() {
  if (headIsSettled(script_->steps.size())) return Flow::Fail;
  const Made made = mode_ == Mode::Lazy ? makeCalls(id_, result_.calls) : Made::AsSupposed;
  if (made == Made::Blocked) return Flow::Blocked;
  return made == Made::AsSupposed ? Flow::Pass : Flow::Restart;
}

void Search::undoCallsPast(InstanceId id, std::size_t count) {
  while (instances_[id].calls.size() > count) {
    std::vector<CallRecord>& standing = instances_.edit(id).calls;
    instances_.outside.undo(standing.back(), standing.size() == 1 ? 0 : standing[standing.size() - 2].id);
    standing.pop_back();
  }
}

/// No call is made that would only have to be undone because a later one cannot be.
Term Search::findObstacle(const Script& script, std::span<const CallRecord> calls, std::size_t first) {
  Outside& outside = instances_.outside;
  if (!outside.isRemote() || first == calls.size()) return {};
  for (std::size_t at = first; at < script.calls.size(); ++at) {
    const Term obstacle = at < calls.size() ? outside.obstacleTo(calls[at].call)
                                            : outside.obstacleTo(script.steps[script.calls[at]].step->name);
    if (obstacle) return obstacle;
  }
  return {};
}

Search::Made Search::makeCalls(InstanceId id, std::span<CallRecord> calls) {
  const Script& script = instances_.scriptOf(id);
  Instance& instance = instances_.edit(id);
  result_.obstacle = {};
  const auto stands = [](const CallRecord& wanted, const CallRecord& standing) {
    return wanted.sameAs(standing) || (standing.pending && wanted.call == standing.call);
  };
  const std::size_t kept = std::ranges::mismatch(calls, instance.calls, stands).in1 - calls.begin();
  undoCallsPast(id, kept);
  const auto isPending = [&] { return !instance.calls.empty() && instance.calls.back().pending; };
  if (!isPending()) result_.obstacle = findObstacle(script, calls, kept);
  if (result_.obstacle) return Made::Blocked;

  for (std::size_t at = kept; at < calls.size() && !isPending(); ++at) {
    Outside::Answer answer;
    try {
      answer = instances_.outside.apply(*script.steps[script.calls[at]].external, calls[at].call,
                                        at == 0 ? 0 : instance.calls.back().id);
    } catch (const rete::EvaluationError& error) {
      throw Error(rete::ruleError(script.origin(), {}, error.what()));
    }
    tell(Witness::Move::Calls, script, script.calls[at]);
    result_.obstacle = answer.obstacle;
    if (answer.obstacle) return Made::Blocked;
    const CallRecord& made = answer.record;
    if (!made.pending) instance.remember(made);
    if (!made.pending && !made.outputs) return Made::Otherwise;
    instance.calls.push_back(made);
    if (made.pending) break;
    if (calls[at].outputs && calls[at].outputs != made.outputs) return Made::Otherwise;
    calls[at] = made;
  }
  if (!isPending()) return Made::AsSupposed;
  return instance.calls.size() == calls.size() ? Made::LastPending : Made::Otherwise;
}

}  // namespace retex::txn
