#include "txn/instances/search.h"

#include <algorithm>

#include "rete/eval/faults.h"
#include "rete/eval/readings.h"
#include "rete/program/steps.h"

namespace retex::txn {
namespace {

using Kind = rete::Step::Kind;

bool isGround(Tuple values) {
  return std::ranges::all_of(values, [](Term term) { return static_cast<bool>(term); });
}

}  // namespace

Search::Outcome Search::run(InstanceId id, Mode mode) {
  id_ = id;
  script_ = &instances_.scriptOf(id);
  mode_ = mode;
  firstEvent_ = instances_.ledger.events().size();
  result_.matched = false;
  result_.cameToCall = false;
  result_.bindings.assign(script_->slotCount, Term());
  const Tuple key = script_->keys->rows().tuple(instances_[id].key.row);
  for (std::size_t at = 0; at < key.size(); ++at) result_.bindings[script_->keySlots[at]] = key[at];
  result_.effects.clear();
  result_.calls.clear();
  result_.suppliers.clear();
  result_.interests.clear();
  bound_.clear();
  choices_.clear();

  Flow flow = Flow::Restart;
  while (flow == Flow::Restart) {
    retryInterests_.clear();
    flow = settled_.blocksKey(*script_, result_.bindings, retryInterests_) ? Flow::Fail : from(script_->covered);
  }
  if (flow == Flow::Pass) return Outcome::Passed;
  std::swap(result_.interests, retryInterests_);
  if (mode != Mode::Silent) undoCallsPast(id, 0);
  return flow == Flow::Fail ? Outcome::Failed : Outcome::Stuck;
}

/// Unless it passes, it leaves the result as it found it.
Search::Flow Search::from(std::size_t step) {
  world_.budget.step(&script_->origin());
  result_.matched = result_.matched || step >= script_->firstTransition;
  if (step == script_->steps.size()) return finish();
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
  const FactRef fact = world_.store.intern(action.relation, view(action.in(result_.bindings)));
  result_.effects.push_back(action.kind == Kind::Insert ? ledger.insert(id_, fact) : ledger.take(id_, fact));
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

Term Search::supposedOutputs(const Action& action, Term call) const {
  if (action.inputs == action.operands.size()) return world_.terms.compound(world_.terms.compoundName(call), {});
  // The same call twice in one rule can have stood with two different outputs.
  const Instance& instance = instances_[id_];
  const std::size_t depth = result_.calls.size();
  if (depth < instance.calls.size() && instance.calls[depth].call == call) return instance.calls[depth].outputs;
  const CallRecord* answer = instance.answerTo(call);
  return answer != nullptr ? answer->outputs : orphans_.outputsOf(script_->family, call);
}

Search::Flow Search::call(const Action& action, std::size_t next) {
  if (headIsSettled(next)) return Flow::Fail;
  const Values values = action.in(result_.bindings);
  const Term term = world_.terms.compound(world_.terms.string(action.step->name), view(values).first(action.inputs));
  if (const CallRecord* answer = instances_[id_].answerTo(term); answer != nullptr && !answer->outputs)
    return Flow::Fail;

  result_.cameToCall = true;
  std::vector<CallRecord>& calls = result_.calls;
  const std::size_t depth = calls.size();
  calls.push_back({term, mode_ == Mode::Eager ? Term() : supposedOutputs(action, term)});
  Flow flow = Flow::Stuck;
  if (calls.back().outputs || (mode_ != Mode::Silent && makeCalls(id_, calls))) {
    flow = unifyOutputs(action, world_.terms.arguments(calls[depth].outputs), next);
  } else if (mode_ != Mode::Silent) {
    flow = mode_ == Mode::Eager ? Flow::Fail : Flow::Restart;
  }
  if (flow == Flow::Pass) return flow;
  calls.resize(depth);
  if (mode_ == Mode::Eager) undoCallsPast(id_, depth);
  return flow;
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
  return mode_ != Mode::Lazy || makeCalls(id_, result_.calls) ? Flow::Pass : Flow::Restart;
}

void Search::undoCallsPast(InstanceId id, std::size_t count) {
  while (instances_[id].calls.size() > count) {
    std::vector<CallRecord>& standing = instances_.edit(id).calls;
    instances_.outside.undo(standing.back());
    standing.pop_back();
  }
}

bool Search::makeCalls(InstanceId id, std::span<CallRecord> calls) {
  Instance& instance = instances_.edit(id);
  const std::size_t kept = std::ranges::mismatch(calls, instance.calls, &CallRecord::sameAs).in1 - calls.begin();
  undoCallsPast(id, kept);
  for (CallRecord& wanted : calls.subspan(kept)) {
    CallRecord answer;
    try {
      const std::string_view name = world_.terms.text(world_.terms.compoundName(wanted.call));
      answer = instances_.outside.apply(*instances_.schema().find(name), wanted.call);
    } catch (const rete::EvaluationError& error) {
      throw Error(rete::ruleError(instances_.scriptOf(id).origin(), {}, error.what()));
    }
    instance.remember(answer);
    if (!answer.outputs) return false;
    instance.calls.push_back(answer);
    if (wanted.outputs && wanted.outputs != answer.outputs) return false;
    wanted = answer;
  }
  return true;
}

}  // namespace retex::txn
