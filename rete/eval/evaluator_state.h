#pragma once

#include <algorithm>

#include "rete/eval/crew.h"
#include "rete/eval/evaluator.h"
#include "rete/eval/rank_clock.h"
#include "rete/eval/restart.h"
#include "rete/eval/waves.h"
#include "rete/eval/wiring.h"

namespace retex::rete {

/// evaluator_rules.cc replaces the rules, and evaluator_turns.cc works off the agenda.
class Evaluator::State {
 public:
  State(Terms& terms, Store& store, Budget& budget, Threads& threads, std::vector<Move>& moves);
  void install(std::shared_ptr<const Circuit> circuit, std::span<const Step> observed,
               const std::function<int(FactRef)>& given);
  void addSupport(FactRef fact, int change);
  void setSuppressed(FactRef fact, bool suppressed);
  void presetTime(const std::string& signature, RowId result) { wiring_->keyed().at(signature)->presetTime(result); }

  void consult(std::function<void(FactRef)> answer) { source_ = std::move(answer); }

  void share(Peers* peers) { peers_ = peers; }

  void propagate();
  void propagate(Search& search);
  [[nodiscard]] Agenda& agenda() { return agenda_; }
  [[nodiscard]] bool hasFaults() const { return faults_.any(); }
  [[nodiscard]] bool isCutShort() const;
  [[nodiscard]] std::uint64_t questionCount() const { return questionCount_; }
  void checkFaults() const { faults_.throwIfAny(); }
  [[nodiscard]] bool uses(const Table& table) const {
    return wiring_->outlet(table).used || &table == &faults_.table() || &table == &faults_.cuts();
  }
  [[nodiscard]] std::uint64_t fallCount() const { return fallCount_; }
  [[nodiscard]] std::uint64_t restartCount() const { return restart_.count(); }

  void tidy();
  void markTerms(const Terms::Marker& mark) const;
  void renumberRanks() { clock_.renumber(store_); }

  void keep();
  void undo();

 private:
  /// Takes one turn, if there is any.
  bool advance();
  [[nodiscard]] bool mayShare() const {
    return search_ == nullptr && peers_ == nullptr && budget_.profiler() == nullptr;
  }

  void useMatcher(Wiring& wiring, int change, Rank risingRank) {
    matcher_.use(wiring.plans(), change, risingRank);
    supports_.share(peers_);
    matcher_.spreadJoins(mayShare() ? &crew_ : nullptr, thresholds_.sharedJoin);
  }

  void chooseMethod();
  void startAgain();
  void matchWhole(Wiring& wiring, const Clause& clause, int change);
  bool advanceWithPeers();
  /// A keyed node that depends on questions must not answer while any is open.
  bool advanceSearch(Search& search);
  bool take(std::optional<Agenda::Turn> turn);
  void putOffQuestions(Priority priority);
  void schedule();
  void answer(FactRef group, Priority turn);
  FactRef imageOf(FactRef fact, Table& mirror);
  void mirrorOnlyIn(const Wiring& wiring, const Wiring& other, const std::function<int(FactRef)>& given, int sign);
  void finishCommit();
  void matchClausesOnlyIn(Wiring& wiring, const Wiring& other, int change);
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
  void markMoving(Priority priority, bool rising, Rank rank);
  void move(Priority priority, bool rising);
  void drop(Table& table, std::span<const FactRef> facts, Priority priority);
  void announce(const Table& table, std::span<const FactRef> facts, bool rose);

  Terms& terms_;
  Store& store_;
  Budget& budget_;
  std::vector<Move>& moves_;
  Agenda agenda_;
  Sweeps sweeps_;
  Search* search_ = nullptr;  ///< While one goes on.
  Peers* peers_ = nullptr;
  std::function<void(FactRef)> source_;
  Faults faults_{terms_, store_};
  const Thresholds thresholds_ = thresholdsToUse;
  SupportBuffer supports_{agenda_, budget_};
  Matcher matcher_{terms_, store_, supports_, budget_, faults_};
  Crew crew_;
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

}  // namespace retex::rete
