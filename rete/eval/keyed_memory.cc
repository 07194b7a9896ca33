#include "rete/eval/keyed_memory.h"

#include <algorithm>

#include "rete/eval/readings.h"

namespace retex::rete {

KeyedMemory::KeyedMemory(Terms& terms, Store& store, Agenda& agenda, const KeyedNode& node,
                         std::vector<KeyedMemory*>& changed)
    : terms_(terms),
      store_(store),
      agenda_(agenda),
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

void KeyedMemory::addMatch(RowId group, Term value, int change) {
  Tally& tally = edit(group).tally;
  const bool wasEmpty = tally.empty();
  // A step of 0 until the tally has changed, so that the record is right wherever an allocation fails.
  Match& match = matchesAdded_.emplace_back(Match{group, value, 0});
  tally.add(terms_, step_.aggregate, value, change);
  match.change = change;
  if (step_.kind != Step::Kind::Absent || wasEmpty != tally.empty()) groupMoved(group);
}

void KeyedMemory::groupMoved(RowId group) {
  Group& state = edit(group);
  if (state.queued) return;
  agenda_.push(priority_, Agenda::Phase::Answer, {groups_.id(), group});
  state.queued = true;
}

void KeyedMemory::cellChanged(Term cell) {
  const auto found = readers_.find(cell.value());
  if (found == readers_.end()) return;
  for (const Term head : found->second) {
    if (const RowId group = groups_.find(&head); group != kNoRow) groupMoved(group);
  }
}

void KeyedMemory::answer(RowId group, Priority turn, Faults& faults) {
  edit(group).queued = false;
  if (groups_.state(group).visible) {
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
    if (match->change != 0) state_[match->group].tally.add(terms_, step_.aggregate, match->value, -match->change);
  }
  for (auto old = resultsReplaced_.rbegin(); old != resultsReplaced_.rend(); ++old)
    state_[old->first].result = old->second;
  for (Group& group : state_) group.queued = false;
  keep();
}

}  // namespace retex::rete
