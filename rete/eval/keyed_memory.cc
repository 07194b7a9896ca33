#include "rete/eval/keyed_memory.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rete/eval/readings.h"
#include "rete/terms/print.h"

namespace retex::rete {

KeyedMemory::KeyedMemory(Terms& terms, Store& store, Agenda& agenda, Sweeps& sweeps, const KeyedNode& node,
                         std::vector<KeyedMemory*>& changed)
    : terms_(terms),
      store_(store),
      agenda_(agenda),
      sweeps_(sweeps),
      step_(node.step),
      origin_(node.origin),
      groups_(*store.relation(node.groups(), node.keySize)),
      results_(*store.relation(node.results(), node.keySize + (node.step.kind == Step::Kind::Absent ? 0 : 1))),
      changed_(changed) {}

KeyedMemory::Group& KeyedMemory::edit(RowId group) {
  if (!listedAsChanged_) changed_.push_back(this);
  listedAsChanged_ = true;
  if (group >= state_.size()) state_.resize(std::size_t{group} + 1);
  return state_[group];
}

void KeyedMemory::schedule(const KeyedNode& node, Priority last) {
  origin_ = node.origin;
  step_.place = node.step.place;
  priority_ = node.priority;
  last_ = last;
  late_ = node.late;
  stratum_ = node.stratum;
}

void KeyedMemory::count(RowId group, Term value, int change) {
  if (weighs() && !value) {
    state_[group].vetoes += change;
  } else {
    state_[group].tally.add(terms_, step_.aggregate, value, change);
  }
}

void KeyedMemory::addMatch(const Term* key, Term value, int change) {
  const RowId group = weighs() ? groups_.intern(key) : groups_.find(key);
  const bool wasEmpty = edit(group).tally.empty();
  // A step of 0 until the tally has changed, so that the record is right wherever an allocation fails.
  Match& match = matchesAdded_.emplace_back(Match{group, value, 0});
  count(group, value, change);
  match.change = change;
  if (weighs()) {
    groups_.addSupport(group, true, change);  // It only keeps the row.
    if (undermines(group, value, change)) setResult(group, {});
  }
  if (step_.kind != Step::Kind::Absent || wasEmpty != state_[group].tally.empty()) groupMoved(group);
}

bool KeyedMemory::undermines(RowId group, Term value, int change) const {
  const FactRef result = state_[group].result;
  if (!late_ || !result || (value ? change > 0 : change < 0)) return false;
  const bool picksOne = step_.aggregate == Aggregate::Min || step_.aggregate == Aggregate::Max;
  if (value && picksOne && value != valueOf(result)) return false;
  return !sweeps_.hasAnswered({groups_.id(), group});
}

void KeyedMemory::groupMoved(RowId group) {
  if (late_) sweeps_.noteReader({groups_.id(), group});
  if (groups_.state(group).unanswered) return;
  agenda_.push(priority_, late_ ? Agenda::Phase::Late : Agenda::Phase::Answer, {groups_.id(), group});
  groups_.edit(group).unanswered = 1;
}

void KeyedMemory::cellChanged(Term cell) {
  const auto found = readers_.find(cell.value());
  if (found == readers_.end()) return;
  for (const Term& head : found->second) {
    if (const RowId group = groups_.find(&head); group != kNoRow) groupMoved(group);
  }
}

void KeyedMemory::answer(RowId group, Priority turn, Faults& faults) {
  edit(group);
  if (weighs()) {
    setResult(group, weigh(group, faults));
  } else if (groups_.state(group).visible) {
    setResult(group, resultOf(group, faults));
  } else if (turn == last_) {
    setResult(group, {});
  } else if (state_[group].result) {
    agenda_.push(last_, Agenda::Phase::Answer, {groups_.id(), group});
  }
}

FactRef KeyedMemory::resultOf(RowId group, Faults& faults) {
  const Group& state = state_[group];
  const Tuple key = groups_.rows().tuple(group);
  Values result(key.begin(), key.end());
  if (step_.kind == Step::Kind::Absent) {
    if (!state.tally.empty()) return {};
  } else if (step_.kind == Step::Kind::Now) {
    if (state.result) return state.result;
    result.push_back(readClock(terms_));
  } else if (step_.kind == Step::Kind::ListItems) {
    result.push_back(listOf(key[0]));
  } else {
    try {
      result.push_back(state.tally.result(terms_, step_.aggregate));
    } catch (const EvaluationError& error) {
      return faults.intern(*origin_, step_.place, error.what());
    }
    if (!result.back()) return {};
  }
  return store_.intern(&results_, view(result));
}

/// No term for a fault.
Term KeyedMemory::valueOf(FactRef result) const {
  return result && result.table == results_.id() ? results_.rows().tuple(result.row).back() : Term();
}

std::string KeyedMemory::itemName(RowId group) const {
  if (groups_.rows().arity() == 0) return step_.name;
  const std::string line = printFact(terms_, step_.name, groups_.rows().tuple(group));
  return line.substr(0, line.size() - 1);
}

FactRef KeyedMemory::weigh(RowId group, Faults& faults) {
  const Group& state = state_[group];
  Term value;
  FactRef result;
  try {
    if (state.vetoes == 0) value = state.tally.result(terms_, step_.aggregate, Tally::Use::Item);
  } catch (const EvaluationError& error) {
    result = faults.intern(*origin_, step_.place, fmt::format("{}: {}", itemName(group), error.what()));
  }
  const Term before = valueOf(state.result);
  if (value ? before == value : !before) return value ? state.result : result;
  if (late_ && before) {
    const bool numbers = value && terms_.compareNumbers(before, value) != std::partial_ordering::unordered &&
                         terms_.kind(before) != TermKind::Literal && terms_.kind(value) != TermKind::Literal;
    const double step = numbers ? std::abs(terms_.asFloat(value) - terms_.asFloat(before)) : 1;
    const bool rounds = numbers && terms_.kind(value) == TermKind::Float;
    const Sweeps::Verdict verdict = sweeps_.judge(step, rounds ? step / std::abs(terms_.asFloat(value)) : 1);
    if (verdict == Sweeps::Verdict::Converged) return state.result;
    if (verdict == Sweeps::Verdict::Diverges) {
      throw Error(ruleError(*origin_, step_.place,
                            fmt::format("the value of {} does not converge: it has come to {}, and goes on changing",
                                        itemName(group), printTerm(terms_, before))));
    }
  }
  if (!value) return result;
  const Tuple key = groups_.rows().tuple(group);
  Values item(key.begin(), key.end());
  item.push_back(value);
  return store_.intern(&results_, view(item));
}

Term KeyedMemory::listOf(Term head) {
  std::vector<Term> cells;
  const Term items = readList(terms_, store_, head, cells);
  // Every list ends in the same cell, rdf:nil, so a search of its readers would be slow. A repeat is harmless.
  for (const Term cell : cells) {
    auto& heads = readers_[cell.value()];
    if (heads.empty() || heads.back() != head) heads.push_back(head);
  }
  return items;
}

void KeyedMemory::setResult(RowId group, FactRef result) {
  FactRef& current = edit(group).result;
  if (current == result || (!current && !result)) return;
  resultsReplaced_.emplace_back(group, current);
  for (const auto& [fact, change] : {std::pair(std::exchange(current, result), -1), std::pair(result, 1)}) {
    if (!fact) continue;
    Table& table = store_.table(fact.table);
    table.addSupport(fact.row, true, change);
    agenda_.reconsider(table, fact.row, priority_);
  }
}

void KeyedMemory::presetTime(RowId result) {
  const RowId group = groups_.intern(results_.rows().columns(result));
  setResult(group, {results_.id(), result});
  groupMoved(group);
}

void KeyedMemory::withdrawResults() {
  for (RowId group = 0; group < state_.size(); ++group) setResult(group, {});
}

void KeyedMemory::forgetStaleCells() {
  if (!readsLists()) return;
  readers_ = {};
  for (RowId group = 0; group < groups_.rows().size(); ++group) {
    if (groups_.state(group).visible) listOf(groups_.rows().columns(group)[0]);
  }
}

void KeyedMemory::markTerms(const Terms::Marker& mark) const {
  for (const Group& group : state_) group.tally.markTerms(step_.aggregate, mark);
}

void KeyedMemory::keep() {
  const auto release = [](auto& log) {
    log.clear();
    if (log.capacity() > std::size_t{1} << 14) log.shrink_to_fit();
  };
  release(matchesAdded_);
  release(resultsReplaced_);
  listedAsChanged_ = false;
}

void KeyedMemory::undo() {
  for (auto match = matchesAdded_.rbegin(); match != matchesAdded_.rend(); ++match) {
    if (match->change != 0) count(match->group, match->value, -match->change);
  }
  for (auto old = resultsReplaced_.rbegin(); old != resultsReplaced_.rend(); ++old)
    state_[old->first].result = old->second;
  keep();
}

}  // namespace retex::rete
