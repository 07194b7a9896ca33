#include "rete/eval/evaluator.h"

#include "rete/eval/evaluator_state.h"

namespace retex::rete {

Evaluator::State::State(Terms& terms, Store& store, Budget& budget, Threads& threads, std::vector<Move>& moves)
    : terms_(terms),
      store_(store),
      budget_(budget),
      moves_(moves),
      crew_(store, agenda_, supports_, budget, threads, matcher_, thresholds_) {
  Table& unit = *store.relation(kUnit, 0);
  const RowId row = unit.intern(nullptr);
  unit.addSupport(row, true, 1);
  unit.rise(row, clock_.next());
  store.keep();
}

void Evaluator::State::addSupport(FactRef fact, int change) {
  Table& table = store_.table(fact.table);
  if (Table* mirror = wiring_->mirrorOf(table)) addSupport(imageOf(fact, *mirror), change);
  table.addSupport(fact.row, true, change);
  if (RowState& state = table.edit(fact.row); state.given != RowState::kManyGiven) state.given += change;
  if (table.state(fact.row).queued || wiring_->isRead(table)) return agenda_.reconsider(table, fact.row, 0);
  // No match can come of it, so it need not wait for its turn.
  if (table.state(fact.row).shouldRise()) {
    table.rise(fact.row, clock_.next());
    announce(table, {&fact, 1}, true);
  } else if (table.shouldFall(fact.row)) {
    table.fall(fact.row);
    ++fallCount_;
    announce(table, {&fact, 1}, false);
    agenda_.reconsider(table, fact.row, 0);
  }
}

void Evaluator::State::setSuppressed(FactRef fact, bool suppressed) {
  if (Table* mirror = wiring_->mirrorOf(store_.table(fact.table))) setSuppressed(imageOf(fact, *mirror), suppressed);
  store_.edit(fact).suppressed = suppressed ? 1 : 0;
  agenda_.reconsider(store_.table(fact.table), fact.row, 0);
}

bool Evaluator::State::isCutShort() const {
  const std::array<Term, 2> none{};
  const RowId row = faults_.cuts().find(none.data());
  return row != kNoRow && faults_.cuts().state(row).supported();
}

void Evaluator::State::tidy() {
  for (const auto& [signature, memory] : wiring_->keyed()) memory->forgetStaleCells();
}

void Evaluator::State::markTerms(const Terms::Marker& mark) const {
  for (const auto& [signature, memory] : wiring_->keyed()) memory->markTerms(mark);
}

void Evaluator::State::keep() {
  agenda_.keep();
  restart_.keep();
  for (KeyedMemory* memory : changedKeyed_) memory->keep();
  finishCommit();
  if (clock_.isRunningOut()) renumberRanks();
}

void Evaluator::State::undo() {
  search_ = nullptr;
  agenda_.undo();
  waves_.clear();
  restart_.undo();
  sweeps_.clear();
  for (KeyedMemory* memory : changedKeyed_) memory->undo();
  if (previous_) {
    std::swap(wiring_, previous_);
    schedule();
  }
  finishCommit();
}

FactRef Evaluator::State::imageOf(FactRef fact, Table& mirror) {
  return store_.intern(&mirror, view(store_.read(fact)));
}

void Evaluator::State::finishCommit() {
  crew_.rest();
  changedKeyed_.clear();
  previous_.reset();
  faults_.clear();
  moves_.clear();
}

Evaluator::Evaluator(Terms& terms, Store& store, Budget& budget, Threads& threads)
    : state_(std::make_unique<State>(terms, store, budget, threads, moves_)) {}
Evaluator::~Evaluator() = default;

void Evaluator::install(std::shared_ptr<const Circuit> circuit, std::span<const Step> observed,
                        const std::function<int(FactRef)>& given) {
  state_->install(std::move(circuit), observed, given);
}
void Evaluator::addSupport(FactRef fact, int change) { state_->addSupport(fact, change); }
void Evaluator::setSuppressed(FactRef fact, bool suppressed) { state_->setSuppressed(fact, suppressed); }
void Evaluator::presetTime(const std::string& signature, RowId result) { state_->presetTime(signature, result); }
void Evaluator::consult(std::function<void(FactRef)> answer) { state_->consult(std::move(answer)); }
void Evaluator::share(Peers* peers) { state_->share(peers); }
void Evaluator::propagate() { state_->propagate(); }
void Evaluator::propagate(Search& search) { state_->propagate(search); }
void Evaluator::wake(Priority priority) { state_->agenda().wake(priority); }
void Evaluator::wakeAll() { state_->agenda().wakeAll(); }
std::size_t Evaluator::backlog() const { return state_->agenda().backlog(); }
bool Evaluator::hasFaults() const { return state_->hasFaults(); }
bool Evaluator::isCutShort() const { return state_->isCutShort(); }
std::uint64_t Evaluator::questionCount() const { return state_->questionCount(); }
void Evaluator::checkFaults() const { state_->checkFaults(); }
bool Evaluator::uses(const Table& table) const { return state_->uses(table); }
std::uint64_t Evaluator::fallCount() const { return state_->fallCount(); }
std::uint64_t Evaluator::restartCount() const { return state_->restartCount(); }
void Evaluator::tidy() { state_->tidy(); }
void Evaluator::markTerms(const Terms::Marker& mark) const { state_->markTerms(mark); }
void Evaluator::renumberRanks() { state_->renumberRanks(); }
void Evaluator::keep() { state_->keep(); }
void Evaluator::undo() { state_->undo(); }

}  // namespace retex::rete
