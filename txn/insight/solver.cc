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

bool hasKey(const Action& action, const Values& pattern) {
  return action.relation == rete::kTriples ? pattern[0] || pattern[2]
                                           : std::ranges::any_of(pattern, &Term::operator bool);
}

}  // namespace

void Solver::charge(std::uint64_t work) {
  world_.budget.tick(work);
  allWork_ += work;
  if (allWork_ > mostWork_) throw Error("the answer takes too much work to find; ask why of a fact that it rests on");
}

bool Solver::scan(const rete::Table& table, const std::function<bool(FactRef)>& visit) {
  const rete::RowId size = table.rows().size();
  const bool backwards = scanStart_ && scanStart_.table == table.id();
  for (rete::RowId at = 0; at < size; ++at) {
    const rete::RowId row = backwards ? (scanStart_.row + size - at) % size : at;
    if (!table.state(row).visible) {
      charge(1);
    } else if (!visit({table.id(), row})) {
      return false;
    }
  }
  return true;
}

bool Solver::spend() {
  charge(1);
  return work_ != 0 && --work_ != 0;
}

bool Solver::unifyAndGoOn(std::span<const Operand> operands, Tuple values, Values& bindings, const Next& next) {
  const std::size_t before = bound_.size();
  const bool goesOn = spend() && (!unify(operands, values, bindings, bound_) || next());
  unbind(bindings, bound_, before);
  return goesOn;
}

/// Many questions probe a huge table only once, and a scan costs a fraction of an index.
std::vector<FactRef> Solver::probe(rete::Relation relation, const Values& pattern) {
  const bool isTriple = relation == rete::kTriples;
  const rete::Table* table = isTriple && pattern[1] ? world_.store.findPredicateTable(pattern[1]) : relation;
  std::vector<FactRef> facts;
  if (table == nullptr || table->visibleCount() < kHugeTable || isGround(view(pattern)) ||
      ++probes_[table] > kScansBeforeIndex) {
    world_.store.match(relation, view(pattern), facts);
    return facts;
  }
  const Values columns = isTriple ? Values{pattern[0], pattern[2]} : pattern;
  for (rete::RowId row = 0; row < table->rows().size(); ++row) {
    if (rete::fits(view(columns), table->rows().tuple(row)) && table->state(row).visible) {
      facts.push_back({table->id(), row});
    }
  }
  return facts;
}

bool Solver::match(const Action& action, Values& bindings, const Next& next) {
  const rete::Store& store = world_.store;
  const Values pattern = action.in(bindings);
  const auto visit = [&](FactRef fact) {
    return unifyAndGoOn(action.operands, view(store.read(fact)), bindings, next);
  };
  const bool isTriple = action.relation == rete::kTriples;
  if (hasKey(action, pattern)) {
    const std::vector<FactRef> facts = probe(action.relation, pattern);
    charge(facts.size() / 4);
    return std::ranges::all_of(facts, visit);
  }
  // A scan needs no index, which would stay for good.
  for (const rete::Table* table : isTriple ? store.predicateTables() : std::vector{action.relation}) {
    if (isTriple && pattern[1] && pattern[1] != table->predicate()) continue;
    if (!scan(*table, visit)) return false;
  }
  return true;
}

bool Solver::extend(const Action& action, Values& bindings, const Next& next) {
  if (action.kind == StepKind::Match) return match(action, bindings, next);
  if (!spend()) return false;
  if (inquirer_ != nullptr && !inquirer_->ask(action, {}, bindings)) return true;
  if (action.kind == StepKind::Absent) {
    // One match decides it, where `Conditions` would read them all.
    std::vector<const Action*> body;
    for (const Action& inner : action.body) body.push_back(&inner);
    bool any = false;
    const bool none = solve(body, bindings, [&] {
      any = true;
      return false;
    });
    return none ? next() : any;
  }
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
      passes = static_cast<bool>(value);
      charge(reading.facts.size() + reading.cells.size());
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

std::size_t Solver::tableSize(const Action& action, const Values& bindings) const {
  if (action.relation != rete::kTriples) return action.relation->visibleCount();
  if (const Term predicate = action.operands[1].in(bindings)) {
    const rete::Table* table = world_.store.findPredicateTable(predicate);
    return table == nullptr ? 0 : table->visibleCount();
  }
  std::size_t size = 0;
  for (const rete::Table* table : world_.store.predicateTables()) size += table->visibleCount();
  return size;
}

/// A large bucket is counted only once.
std::size_t Solver::bucketSize(const Action& action, const Values& bindings) {
  const Values pattern = action.in(bindings);
  const std::pair key(action.relation, rete::hashTuple(view(pattern)));
  if (const auto known = largeBuckets_.find(key); known != largeBuckets_.end()) return known->second;
  std::vector<FactRef> facts;
  world_.store.match(action.relation, view(pattern), facts);
  if (facts.size() > kSmallBucket) largeBuckets_[key] = facts.size();
  return facts.size();
}

/// `first`, or a pattern with fewer matches. To look at another may build an index on its table, so that waits until
/// large buckets have cost as much.
const Action* Solver::narrowest(const Action* first, std::span<const Action* const> steps, const Values& bindings) {
  const auto isProbe = [&](const Action* step) {
    return step->kind == StepKind::Match && hasKey(*step, step->in(bindings));
  };
  if (!isProbe(first) || std::ranges::count_if(steps, isProbe) < 2) return first;
  const Action* best = first;
  std::size_t least = bucketSize(*first, bindings);
  if (least > kSmallBucket) largeRows_ += least;
  for (const Action* step : steps) {
    if (least <= kSmallBucket) break;
    if (!isProbe(step) || tableSize(*step, bindings) > largeRows_) continue;
    if (const std::size_t size = bucketSize(*step, bindings); size < least)
      std::tie(best, least) = std::pair(step, size);
  }
  return best;
}

std::vector<const Action*> Solver::plan(std::span<const Action> steps, const Values& bindings) {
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
  bool valuesAtHand = true;  // Of every known slot, so buckets can be counted.
  while (!left.empty()) {
    auto best = std::ranges::max_element(left, {}, merit);
    if (valuesAtHand) best = std::ranges::find(left, narrowest(*best, left, bindings));
    forEachSlot(**best, [&](std::uint32_t slot) {
      valuesAtHand = valuesAtHand && known[slot];
      known[slot] = true;
    });
    order.push_back(*best);
    left.erase(best);
  }
  return order;
}

}  // namespace retex::txn
