#include "rete/eval/evaluator.h"

#include <algorithm>
#include <set>

#include "rete/eval/crew.h"
#include "rete/eval/rank_clock.h"
#include "rete/eval/restart.h"
#include "rete/eval/waves.h"
#include "rete/eval/wiring.h"

namespace retex::rete {

class Evaluator::State {
 public:
  State(Terms& terms, Store& store, Budget& budget, Threads& threads, std::vector<Move>& moves)
      : terms_(terms),
        store_(store),
        budget_(budget),
        threads_(threads),
        moves_(moves),
        unit_(*store.relation(kUnit, 0)) {
    const RowId row = unit_.intern(nullptr);
    unit_.addSupport(row, true, 1);
    unit_.rise(row, clock_.next());
    store.keep();
  }

  void install(std::shared_ptr<const Circuit> circuit, std::span<const Step> observed,
               const std::function<int(FactRef)>& given) {
    agenda_.wakeAll();
    Plans::KeyedMemories keyed;
    for (const KeyedNode& node : circuit->keyedNodes) {
      const auto kept = wiring_->keyed().find(node.signature);
      keyed[node.signature] =
          kept != wiring_->keyed().end()
              ? kept->second
              : std::make_shared<KeyedMemory>(terms_, store_, agenda_, sweeps_, node, changedKeyed_);
    }
    auto next = std::make_unique<Wiring>(terms_, store_, std::move(circuit), std::move(keyed), observed,
                                         budget_.profiler() != nullptr);
    previous_ = std::exchange(wiring_, std::move(next));
    schedule();
    matchClausesOnlyIn(*previous_, *wiring_, -1);
    for (const auto& [signature, memory] : previous_->keyed()) {
      if (!wiring_->keyed().contains(signature)) memory->withdrawResults();
    }
    matchClausesOnlyIn(*wiring_, *previous_, 1);
    mirrorOnlyIn(*previous_, *wiring_, given, -1);
    mirrorOnlyIn(*wiring_, *previous_, given, 1);
  }

  void addSupport(FactRef fact, int change) {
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

  void setSuppressed(FactRef fact, bool suppressed) {
    if (Table* mirror = wiring_->mirrorOf(store_.table(fact.table))) setSuppressed(imageOf(fact, *mirror), suppressed);
    store_.edit(fact).suppressed = suppressed ? 1 : 0;
    agenda_.reconsider(store_.table(fact.table), fact.row, 0);
  }

  void presetTime(const std::string& signature, RowId result) { wiring_->keyed().at(signature)->presetTime(result); }

  void consult(std::function<void(FactRef)> answer) { source_ = std::move(answer); }

  void share(Peers* peers) { peers_ = peers; }

  void propagate() {
    if (peers_ == nullptr && agenda_.empty()) return;
    while (peers_ == nullptr ? advance() : advanceWithPeers()) {
    }
    restart_.finish(moves_);
    sweeps_.clear();
  }

  void propagate(Search& search) {
    search_ = &search;
    while (search_ != nullptr && advanceSearch(search)) {
    }
    search_ = nullptr;
    restart_.finish(moves_);
    sweeps_.clear();
  }

  [[nodiscard]] Agenda& agenda() { return agenda_; }
  [[nodiscard]] bool hasFaults() const { return faults_.any(); }
  [[nodiscard]] bool isCutShort() const {
    const std::array<Term, 2> none{};
    const RowId row = faults_.cuts().find(none.data());
    return row != kNoRow && faults_.cuts().state(row).supported();
  }
  [[nodiscard]] std::uint64_t questionCount() const { return questionCount_; }
  void checkFaults() const { faults_.throwIfAny(); }
  [[nodiscard]] bool uses(const Table& table) const {
    return wiring_->outlet(table).used || &table == &faults_.table() || &table == &faults_.cuts();
  }
  [[nodiscard]] std::uint64_t fallCount() const { return fallCount_; }
  [[nodiscard]] std::uint64_t restartCount() const { return restart_.count(); }

  void tidy() {
    for (const auto& [signature, memory] : wiring_->keyed()) memory->forgetStaleCells();
  }

  void markTerms(const Terms::Marker& mark) const {
    for (const auto& [signature, memory] : wiring_->keyed()) memory->markTerms(mark);
  }

  void renumberRanks() { clock_.renumber(store_); }

  void keep() {
    agenda_.keep();
    restart_.keep();
    for (KeyedMemory* memory : changedKeyed_) memory->keep();
    finishCommit();
    if (clock_.isRunningOut()) renumberRanks();
  }

  void undo() {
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

 private:
  /// Takes one turn, if there is any.
  bool advance() {
    if (search_ == nullptr) chooseMethod();
    if (const std::optional<Priority> late = sweeps_.priority();
        late && !agenda_.hasUpTo({*late, Agenda::Phase::Late})) {
      const Sweeps::Turn turn = sweeps_.next();
      answer(turn.group, turn.priority);
      return true;
    }
    return take(agenda_.pop(batch_, mayShare() ? crew_.batchSize() : Agenda::kBatchSize));
  }

  [[nodiscard]] bool mayShare() const {
    return search_ == nullptr && peers_ == nullptr && budget_.profiler() == nullptr;
  }

  void useMatcher(Wiring& wiring, int change, Rank risingRank) {
    matcher_.use(wiring.plans(), change, risingRank);
    supports_.share(peers_);
    matcher_.spreadJoins(mayShare() ? &crew_ : nullptr, thresholds_.sharedJoin);
  }

  void chooseMethod() {
    const std::optional<Agenda::Turn> turn = agenda_.earliest();
    if (turn && turn->phase == Agenda::Phase::Rise && agenda_.waiting(*turn).size() >= thresholds_.waves &&
        wiring_->runsInWaves(turn->priority)) {
      waves_.holdBack();
    } else if (turn && turn->phase == Agenda::Phase::Fall &&
               restart_.isDue(*wiring_, turn->priority, thresholds_.restart) && !source_ && !faults_.any() &&
               !isCutShort()) {
      const auto fell = [this](const Table& table, std::span<const FactRef> facts) {
        budget_.tick(facts.size());
        fallCount_ += facts.size();
        announce(table, facts, false);
      };
      restart_.run(*wiring_, matcher_, fell, moves_.size());
    }
    waves_.feed(thresholds_.waves / 2 + 1);
  }

  bool advanceWithPeers() {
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

  /// A keyed node that depends on questions must not answer while any is open.
  bool advanceSearch(Search& search) {
    if (take(search.monotone ? agenda_.popLatest(batch_) : agenda_.popMove(batch_))) return true;
    if (search.frontier.empty()) return advance();
    const Frontier::Entry next = search.frontier.take();
    batch_ = {next.question};
    move(next.priority, true);
    return true;
  }

  bool take(std::optional<Agenda::Turn> turn) {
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

  void putOffQuestions(Priority priority) {
    std::erase_if(batch_, [&](FactRef fact) {
      if (!wiring_->outlet(store_.table(fact.table)).asks) return false;
      search_->frontier.add(fact, priority);
      return true;
    });
  }

  void schedule() {
    wiring_->scheduleKeyed();
    agenda_.setIdle(wiring_->circuit().idle);
  }

  void answer(FactRef group, Priority turn) {
    store_.edit(group).unanswered = 0;
    if (KeyedMemory* memory = wiring_->outlet(store_.table(group.table)).groupsOf)
      memory->answer(group.row, turn, faults_);
  }

  FactRef imageOf(FactRef fact, Table& mirror) { return store_.intern(&mirror, view(store_.read(fact))); }

  void mirrorOnlyIn(const Wiring& wiring, const Wiring& other, const std::function<int(FactRef)>& given, int sign) {
    if (wiring.circuit().mirrored.empty()) return;
    store_.forEachTable([&](const Table& table) {
      Table* mirror = wiring.mirrorOf(table);
      if (mirror == nullptr || other.mirrorOf(table) != nullptr) return;
      for (RowId row = 0; row < table.rows().size(); ++row) {
        const int supports = table.state(row).supported() ? given({table.id(), row}) : 0;
        if (supports == 0) continue;
        const FactRef image = imageOf({table.id(), row}, *mirror);
        mirror->addSupport(image.row, true, sign * supports);
        setSuppressed(image, table.state(row).suppressed);
      }
    });
  }

  void finishCommit() {
    crew_.rest();
    changedKeyed_.clear();
    previous_.reset();
    faults_.clear();
    moves_.clear();
  }

  void matchClausesOnlyIn(Wiring& wiring, const Wiring& other, int change) {
    const auto isEmpty = [this](const Step& step) {
      return step.kind == Step::Kind::Match && !step.name.empty() &&
             store_.relation(step.name, step.arguments.size())->visibleCount() == 0;
    };
    std::set<std::string_view> common;
    for (const Clause& clause : other.circuit().clauses) common.insert(clause.signature);
    for (const Clause& clause : wiring.circuit().clauses) {
      if (common.contains(clause.signature) || std::ranges::any_of(clause.body, isEmpty)) continue;
      const Op& plan = wiring.plans().whole(clause);
      wiring.weights().weighPlan(plan);
      useMatcher(wiring, change, 0);
      const std::uint64_t before = budget_.totalSteps();
      matcher_.matchAll(plan);
      restart_.noteMatches(budget_.totalSteps() - before, change);
    }
  }

  /// Calls `visit` with each table of the batch and its facts.
  template <class Visit>
  void forEachRun(Visit visit) {
    for (auto first = batch_.begin(); first != batch_.end();) {
      const auto last = std::find_if(first, batch_.end(), [&](FactRef fact) { return fact.table != first->table; });
      visit(store_.table(first->table), std::span<const FactRef>(first, last));
      first = last;
    }
  }

  /// Keeps those of the batch that still have to move this way, by table, and marks them.
  void markMoving(Priority priority, bool rising, Rank rank) {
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

  void move(Priority priority, bool rising) {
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
    forEachMoving([&](const Table& table, std::span<const FactRef> facts) {
      wiring_->weights().noteMoving(table, facts.size());
    });
    useMatcher(*wiring_, rising ? 1 : -1, rank);
    if (shared) crew_.match(*wiring_);
    forEachRun(
        [&](const Table& table, std::span<const FactRef> facts) { matcher_.matchMoving(*wiring_, table, facts); });
    supports_.flush();
    restart_.noteMatches(budget_.totalSteps() - stepsBefore, rising ? 1 : -1);
    if (!rising) restart_.noteFalls(priority, size, budget_.totalSteps() - stepsBefore);
    forEachMoving([&](Table& table, std::span<const FactRef> facts) {
      if (!rising) drop(table, facts, priority);
      announce(table, facts, rising);
    });
  }

  void drop(Table& table, std::span<const FactRef> facts, Priority priority) {
    for (const FactRef fact : facts) {
      table.edit(fact.row).moving = 0;
      table.fall(fact.row);
      agenda_.reconsider(table, fact.row, priority);
    }
    fallCount_ += facts.size();
  }

  void announce(const Table& table, std::span<const FactRef> facts, bool rose) {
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

  Terms& terms_;
  Store& store_;
  Budget& budget_;
  Threads& threads_;
  std::vector<Move>& moves_;
  Table& unit_;
  Agenda agenda_;
  Sweeps sweeps_;
  Search* search_ = nullptr;  ///< While one goes on.
  Peers* peers_ = nullptr;
  std::function<void(FactRef)> source_;
  Faults faults_{terms_, store_};
  const Thresholds thresholds_ = thresholdsToUse;
  SupportBuffer supports_{agenda_, budget_};
  Matcher matcher_{terms_, store_, supports_, budget_, faults_};
  Crew crew_{store_, agenda_, supports_, budget_, threads_, matcher_, thresholds_};
  Waves waves_{store_, agenda_};
  Restart restart_{store_, agenda_};
  std::vector<KeyedMemory*> changedKeyed_;
  std::unique_ptr<Wiring> wiring_ = std::make_unique<Wiring>(terms_, store_, std::make_shared<Circuit>(),
                                                             Plans::KeyedMemories(), std::span<const Step>());
  std::unique_ptr<Wiring> previous_;  ///< During a commit that changes the rules.
  std::vector<FactRef> batch_;
  RankClock clock_;
  std::uint64_t fallCount_ = 0;
  std::uint64_t questionCount_ = 0;
};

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
