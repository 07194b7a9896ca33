#include "txn/instances/conditions.h"

#include <algorithm>

#include "rete/eval/readings.h"
#include "rete/eval/tally.h"
#include "rete/terms/vocabulary.h"

namespace retex::txn {
namespace {

using Kind = rete::Step::Kind;
using Channel = Watches::Channel;
using Use = Interest::Use;

Use useOf(const Action& action) {
  if (action.kind == Kind::Match) return Use::Matched;
  return action.kind == Kind::Absent ? Use::Negated : Use::Counted;
}

}  // namespace

bool unify(std::span<const Operand> operands, Tuple values, Values& bindings, std::vector<std::uint32_t>& bound) {
  if (operands.size() != values.size()) return false;
  for (std::size_t at = 0; at < operands.size(); ++at) {
    if (const Term known = operands[at].in(bindings)) {
      if (known != values[at]) return false;
    } else {
      bound.push_back(operands[at].slot);
      bindings[operands[at].slot] = values[at];
    }
  }
  return true;
}

void unbind(Values& bindings, std::vector<std::uint32_t>& bound, std::size_t keep) {
  for (; bound.size() > keep; bound.pop_back()) bindings[bound.back()] = {};
}

bool Conditions::compute(const Action& action, Values& bindings, std::vector<std::uint32_t>& bound) {
  rete::Terms& terms = world_.terms;
  Values values = action.in(bindings);
  const std::span<const Operand> operands = action.operands;
  if (action.kind == Kind::Unpack) {
    return terms.kind(values[0]) == rete::TermKind::Compound && terms.compoundName(values[0]) == values[1] &&
           unify(operands.subspan(2), terms.arguments(values[0]), bindings, bound);
  }
  const std::span<Term> outputs(values.data() + action.inputs, values.size() - action.inputs);
  return action.step->functor->call(terms, view(values).first(action.inputs), outputs) &&
         unify(operands.subspan(action.inputs), outputs, bindings, bound);
}

template <class Visit>
void Conditions::forEachMatch(std::span<const Action> body, Values& bindings, const Visit& visit) {
  if (body.empty()) return visit();
  const Action& action = body.front();
  const std::size_t boundBefore = bound_.size();
  if (action.kind != Kind::Match) {
    if (compute(action, bindings, bound_)) forEachMatch(body.subspan(1), bindings, visit);
    return unbind(bindings, bound_, boundBefore);
  }
  const std::size_t first = candidates_.size();
  world_.store.match(action.relation, view(action.in(bindings)), candidates_);
  world_.budget.tick(candidates_.size() - first);
  for (; candidates_.size() > first; candidates_.pop_back()) {
    const Values values = world_.store.read(candidates_.back());
    if (unify(action.operands, view(values), bindings, bound_)) forEachMatch(body.subspan(1), bindings, visit);
    unbind(bindings, bound_, boundBefore);
  }
}

const Conditions::Reading& Conditions::read(const Action& action, Values& bindings) {
  reading_.any = false;
  reading_.facts.clear();
  reading_.cells.clear();
  if (action.kind == Kind::ListItems) {
    reading_.value = rete::readList(world_.terms, world_.store, action.operands[0].in(bindings), reading_.cells);
    return reading_;
  }
  candidates_.clear();
  bound_.clear();
  rete::Tally tally;
  const rete::Aggregate aggregate = action.step->aggregate;
  forEachMatch(action.body, bindings, [&] {
    reading_.any = true;
    if (action.kind == Kind::Absent) return;
    reading_.facts.push_back(candidates_.back());
    tally.add(world_.terms, aggregate, action.operands.back().in(bindings), 1);
  });
  reading_.value = action.kind == Kind::Absent ? Term() : tally.result(world_.terms, aggregate);
  return reading_;
}

bool Conditions::holds(const Action& action, Values& bindings) {
  if (action.kind == Kind::Match)
    return world_.store.visible(world_.store.find(action.relation, view(action.in(bindings))));
  const Values before = bindings;
  try {
    const Reading& reading = read(action, bindings);
    return action.kind == Kind::Absent ? !reading.any : reading.value == action.operands[action.inputs].in(bindings);
  } catch (const rete::EvaluationError&) {
    bindings = before;
    return false;  // Running the instance again reports it.
  }
}

void Conditions::watchPatterns(const Action& action, const Values& bindings, Interest how,
                               std::vector<Interest>& interests) {
  const auto watch = [&](rete::Relation relation, Tuple pattern) {
    how.key = instances_.watches.keyOf(Channel::Visibility, relation, pattern);
    interests.push_back(how);
  };
  if (action.kind == Kind::Match) return watch(action.relation, view(action.in(bindings)));
  for (const Action& inner : action.body) {
    if (inner.kind == Kind::Match) watch(inner.relation, view(inner.in(bindings)));
  }
  for (const Term cell : reading_.cells) {
    for (const std::string_view link : {rete::kRdfFirst, rete::kRdfRest}) {
      watch(rete::kTriples, std::array{cell, world_.terms.iri(link), Term()});
    }
  }
}

void Conditions::watchCone(const Action& action, const Values& bindings, Interest how,
                           std::vector<Interest>& interests) {
  for (const Action& part : action.cone) {
    how.key = instances_.watches.keyOf(Channel::Supports, part.relation, view(part.in(bindings)));
    interests.push_back(how);
  }
}

void Conditions::watchToHold(const Action& action, const Values& bindings, std::vector<Interest>& interests) {
  const Use use = useOf(action);
  if (action.exposed && use == Use::Matched) {
    // A fact that was pushed or inserted is true for as long as that one support is there, whatever others do.
    const FactRef fact = world_.store.find(action.relation, view(action.in(bindings)));
    if (const Footing footing = instances_.ledger.anyFooting(fact))
      return interests.push_back({Watches::keyOfFooting(footing), use});
  }
  watchPatterns(action, bindings, {0, use, use != Use::Matched, use != Use::Negated}, interests);
  if (action.exposed) watchCone(action, bindings, {0, use}, interests);
}

void Conditions::watchToRetry(const Action& action, const Values& bindings, std::vector<Interest>& interests) {
  const Use use = useOf(action);
  watchPatterns(action, bindings, {0, use, use != Use::Negated, use != Use::Matched}, interests);
  if (action.fed) watchCone(action, bindings, {0, use}, interests);
}

void Conditions::addSuppliers(const Action& action, const Values& bindings, std::vector<InstanceId>& suppliers) const {
  const auto add = [&](FactRef fact) {
    if (const InstanceId supplier = instances_.ledger.soleSupplier(fact)) suppliers.push_back(supplier);
  };
  if (action.kind == Kind::Match) return add(world_.store.find(action.relation, view(action.in(bindings))));
  std::ranges::for_each(reading_.facts, add);
}

}  // namespace retex::txn
