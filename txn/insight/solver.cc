#include "txn/insight/solver.h"

#include <algorithm>

#include "rete/eval/readings.h"

namespace retex::txn {
namespace {

using StepKind = rete::Step::Kind;

template <class Visit>
void forEachSlot(const Action& action, const Visit& visit) {
  for (const Operand& operand : action.operands) {
    if (operand.slot != Operand::kNoSlot) visit(operand.slot);
  }
  for (const Action& inner : action.body) forEachSlot(inner, visit);
}

}  // namespace

bool Solver::spend() {
  world_.budget.tick();
  return work_ != 0 && --work_ != 0;
}

bool Solver::unifyAndGoOn(std::span<const Operand> operands, Tuple values, Values& bindings, const Next& next) {
  const std::size_t before = bound_.size();
  const bool goesOn = spend() && (!unify(operands, values, bindings, bound_) || next());
  unbind(bindings, bound_, before);
  return goesOn;
}

bool Solver::match(const Action& action, Values& bindings, const Next& next) {
  const rete::Store& store = world_.store;
  const Values pattern = action.in(bindings);
  const auto visit = [&](FactRef fact) {
    return unifyAndGoOn(action.operands, view(store.read(fact)), bindings, next);
  };
  const bool isTriple = action.relation == rete::kTriples;
  if (isTriple ? pattern[0] || pattern[2] : std::ranges::any_of(pattern, &Term::operator bool)) {
    std::vector<FactRef> facts;
    store.match(action.relation, view(pattern), facts);
    return std::ranges::all_of(facts, visit);
  }
  // A scan needs no index, which would stay for good.
  for (const rete::Table* table : isTriple ? store.predicateTables() : std::vector{action.relation}) {
    if (isTriple && pattern[1] && pattern[1] != table->predicate()) continue;
    for (rete::RowId row = 0; row < table->rows().size(); ++row) {
      if (table->state(row).visible && !visit({table->id(), row})) return false;
    }
  }
  return true;
}

bool Solver::extend(const Action& action, Values& bindings, const Next& next) {
  if (action.kind == StepKind::Match) return match(action, bindings, next);
  if (!spend()) return false;
  const std::span<const Operand> outputs =
      std::span(action.operands).subspan(std::min(action.inputs, action.operands.size()));
  const std::size_t before = bound_.size();
  const Values untouched = bindings;
  Term value;
  bool passes = true;
  try {
    if (action.kind == StepKind::Compute || action.kind == StepKind::Unpack) {
      passes = conditions_.compute(action, bindings, bound_);
    } else if (action.isCondition()) {
      const Conditions::Reading& reading = conditions_.read(action, bindings);
      value = reading.value;
      passes = action.kind == StepKind::Absent ? !reading.any : static_cast<bool>(value);
    } else if (action.kind == StepKind::Now && !outputs[0].in(bindings)) {
      value = rete::readClock(world_.terms);
    }
  } catch (const rete::EvaluationError&) {
    bindings = untouched;
    passes = false;
  }
  bool goesOn = true;
  if (action.kind == StepKind::Each) {
    goesOn = std::ranges::all_of(world_.terms.arguments(action.operands[0].in(bindings)), [&](Term item) {
      return unifyAndGoOn(outputs, {&item, 1}, bindings, next);
    });
  } else if (passes) {
    goesOn = value ? unifyAndGoOn(outputs.first(1), {&value, 1}, bindings, next) : next();
  }
  unbind(bindings, bound_, before);
  return goesOn;
}

bool Solver::solve(std::span<const Action* const> steps, Values& bindings, const Next& next) {
  if (steps.empty()) return next();
  return extend(*steps[0], bindings, [&] { return solve(steps.subspan(1), bindings, next); });
}

std::vector<const Action*> Solver::plan(std::span<const Action> steps, const Values& bindings) const {
  std::vector<bool> known(bindings.size());
  for (std::size_t slot = 0; slot < known.size(); ++slot) known[slot] = static_cast<bool>(bindings[slot]);
  // A step other than a pattern waits for the variables that the steps before it bind.
  std::vector<const Action*> firstUser(bindings.size());
  std::vector<const Action*> left;
  for (const Action& step : steps) {
    forEachSlot(step,
                [&](std::uint32_t slot) { firstUser[slot] = firstUser[slot] == nullptr ? &step : firstUser[slot]; });
    left.push_back(&step);
  }
  const auto merit = [&](const Action* step) {
    std::size_t open = 0;
    forEachSlot(*step, [&](std::uint32_t slot) {
      open += !known[slot] && (step->kind == StepKind::Match || firstUser[slot] != step) ? 1 : 0;
    });
    if (step->kind != StepKind::Match) return std::tuple(open == 0 ? 3 : -1, 0L, 0L);
    std::int64_t joined = 0;
    forEachSlot(*step, [&](std::uint32_t slot) { joined += known[slot] ? 1 : 0; });
    const rete::Table* table = step->relation;
    if (table == rete::kTriples && step->operands[1].in(bindings)) {
      table = world_.store.findPredicateTable(step->operands[1].in(bindings));
      if (table == nullptr) return std::tuple(4, 0L, 0L);
    }
    const auto size = table == nullptr ? std::numeric_limits<std::int64_t>::max() : std::int64_t(table->visibleCount());
    return std::tuple(open == 0 ? 2 : (joined > 0 ? 1 : 0), -size, joined);
  };
  std::vector<const Action*> order;
  while (!left.empty()) {
    const auto best = std::ranges::max_element(left, {}, merit);
    forEachSlot(**best, [&](std::uint32_t slot) { known[slot] = true; });
    order.push_back(*best);
    left.erase(best);
  }
  return order;
}

}  // namespace retex::txn
