#include <algorithm>

#include "rete/eval/evaluator_state.h"

namespace retex::rete {

void Evaluator::State::propagate() {
  if (peers_ == nullptr && agenda_.empty()) return;
  while (peers_ == nullptr ? advance() : advanceWithPeers()) {
  }
  restart_.finish();
  sweeps_.clear();
}

void Evaluator::State::propagate(Search& search) {
  search_ = &search;
  while (search_ != nullptr && advanceSearch(search)) {
  }
  search_ = nullptr;
  restart_.finish();
  sweeps_.clear();
}

bool Evaluator::State::advance() {
  if (search_ == nullptr) chooseMethod();
  if (const std::optional<Priority> late = sweeps_.priority(); late && !agenda_.hasUpTo({*late, Agenda::Phase::Late})) {
    const Sweeps::Turn turn = sweeps_.next();
    answer(turn.group, turn.priority);
    return true;
  }
  return take(agenda_.pop(batch_, mayShare() ? crew_.batchSize() : Agenda::kBatchSize));
}

void Evaluator::State::chooseMethod() {
  const std::optional<Agenda::Turn> turn = agenda_.earliest();
  if (turn && turn->phase == Agenda::Phase::Rise && agenda_.waiting(*turn).size() >= thresholds_.waves &&
      wiring_->runsInWaves(turn->priority)) {
    waves_.holdBack();
  } else if (turn && turn->phase == Agenda::Phase::Fall &&
             restart_.isDue(*wiring_, turn->priority, thresholds_.restart) && !source_ && !faults_.any() &&
             !isCutShort()) {
    startAgain();
  }
  waves_.feed(thresholds_.waves / 2 + 1);
}

void Evaluator::State::startAgain() {
  for (const Clause& clause : wiring_->circuit().clauses) {
    if (!clause.tally.empty()) matchWhole(*wiring_, clause, -1);
  }
  restart_.run(*wiring_, [this](const Table& table, std::span<const FactRef> facts) {
    budget_.tick(facts.size());
    fallCount_ += facts.size();
    announce(table, facts, false);
  });
}

void Evaluator::State::matchWhole(Wiring& wiring, const Clause& clause, int change) {
  const Op& plan = wiring.plans().whole(clause);
  wiring.weights().weighPlan(plan);
  useMatcher(wiring, change, 0);
  const std::uint64_t before = budget_.totalSteps();
  matcher_.matchAll(plan);
  restart_.noteMatches(budget_.totalSteps() - before, change);
}

bool Evaluator::State::advanceWithPeers() {
  supports_.share(nullptr);
  supports_.start(1, 0);
  peers_->exchange([this](const Derivation& derivation) {
    clock_.pass(derivation.premises);
    supports_.receive(derivation);
  });
  supports_.flush();
  const std::optional<Agenda::Turn> turn = peers_->earliest(agenda_.earliest());
  if (turn && agenda_.hasUpTo(*turn)) take(agenda_.pop(batch_));
  return turn.has_value();
}

bool Evaluator::State::advanceSearch(Search& search) {
  if (take(search.monotone ? agenda_.popLatest(batch_) : agenda_.popMove(batch_))) return true;
  if (search.frontier.empty()) return advance();
  const Frontier::Entry next = search.frontier.take();
  batch_ = {next.question};
  move(next.priority, true);
  return true;
}

bool Evaluator::State::take(std::optional<Agenda::Turn> turn) {
  if (!turn) return false;
  if (turn->phase == Agenda::Phase::Answer) {
    for (const FactRef group : batch_) answer(group, turn->priority);
  } else if (turn->phase == Agenda::Phase::Late) {
    for (const FactRef group : batch_) {
      const KeyedMemory* memory = wiring_->outlet(store_.table(group.table)).groupsOf;
      sweeps_.add(group, turn->priority, memory == nullptr ? 0 : memory->stratum());
    }
  } else {
    if (search_ != nullptr && turn->phase == Agenda::Phase::Rise) putOffQuestions(turn->priority);
    move(turn->priority, turn->phase == Agenda::Phase::Rise);
  }
  return true;
}

void Evaluator::State::putOffQuestions(Priority priority) {
  std::erase_if(batch_, [&](FactRef fact) {
    if (!wiring_->outlet(store_.table(fact.table)).asks) return false;
    search_->frontier.add(fact, priority);
    return true;
  });
}

void Evaluator::State::answer(FactRef group, Priority turn) {
  store_.edit(group).unanswered = 0;
  if (KeyedMemory* memory = wiring_->outlet(store_.table(group.table)).groupsOf)
    memory->answer(group.row, turn, faults_);
}

void Evaluator::State::markMoving(Priority priority, bool rising, Rank rank) {
  if (batch_.size() > 1) {
    for (const FactRef fact : batch_) store_.table(fact.table).rows().prefetch(fact.row);
  }
  std::erase_if(batch_, [&](FactRef fact) {
    Table& table = store_.table(fact.table);
    RowState& state = table.edit(fact.row);
    state.queued = 0;
    if (!(rising ? state.shouldRise() : table.shouldFall(fact.row))) {
      agenda_.reconsider(table, fact.row, priority);
      return true;
    }
    if (rising) {
      table.rise(fact.row, rank);
    } else {
      state.moving = 1;
    }
    return false;
  });
  const auto byTable = [](FactRef left, FactRef right) { return left.table < right.table; };
  if (std::ranges::is_sorted(batch_, byTable)) return;
  std::ranges::sort(batch_, {}, [](FactRef fact) { return fact.bits(); });
}

void Evaluator::State::move(Priority priority, bool rising) {
  const Rank rank = clock_.next();
  const std::uint64_t stepsBefore = budget_.totalSteps();
  const std::size_t size = batch_.size();
  const bool shared = crew_.isWorthIt(size) && mayShare();
  waves_.noteMoved(size);
  if (shared) crew_.mark(batch_, rising, rank);
  markMoving(priority, rising, rank);
  budget_.tick(batch_.size());
  const auto forEachMoving = [&](const auto& visit) {
    for (const Crew::Run& run : shared ? crew_.runs() : std::span<const Crew::Run>()) visit(*run.table, run.facts);
    forEachRun(visit);
  };
  forEachMoving(
      [&](const Table& table, std::span<const FactRef> facts) { wiring_->weights().noteMoving(table, facts.size()); });
  useMatcher(*wiring_, rising ? 1 : -1, rank);
  if (shared) crew_.match(*wiring_);
  forEachRun([&](const Table& table, std::span<const FactRef> facts) { matcher_.matchMoving(*wiring_, table, facts); });
  supports_.flush();
  restart_.noteMatches(budget_.totalSteps() - stepsBefore, rising ? 1 : -1);
  if (!rising) restart_.noteFalls(priority, size, budget_.totalSteps() - stepsBefore);
  forEachMoving([&](Table& table, std::span<const FactRef> facts) {
    if (!rising) drop(table, facts, priority);
    announce(table, facts, rising);
  });
}

void Evaluator::State::drop(Table& table, std::span<const FactRef> facts, Priority priority) {
  for (const FactRef fact : facts) {
    table.edit(fact.row).moving = 0;
    table.fall(fact.row);
    agenda_.reconsider(table, fact.row, priority);
  }
  fallCount_ += facts.size();
}

void Evaluator::State::announce(const Table& table, std::span<const FactRef> facts, bool rose) {
  if (search_ != nullptr && !search_->onMoved(table, facts, rose)) search_ = nullptr;
  const Wiring::Outlet& outlet = wiring_->outlet(table);
  if (outlet.asks && rose) questionCount_ += facts.size();
  if (outlet.asks && rose && source_) std::ranges::for_each(facts, std::cref(source_));
  if (outlet.observed || (table.predicate() && wiring_->everyTriple().observed)) {
    for (const FactRef fact : facts) moves_.push_back({fact, rose});
  }
  if (outlet.groupsOf != nullptr) {
    for (const FactRef fact : facts) outlet.groupsOf->groupMoved(fact.row);
  }
  for (KeyedMemory* reader : outlet.listReaders) {
    for (const FactRef fact : facts) reader->cellChanged(table.rows().columns(fact.row)[0]);
  }
}

}  // namespace retex::rete
