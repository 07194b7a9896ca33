#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "rete/eval/budget.h"
#include "rete/eval/frontier.h"
#include "rete/network/clause.h"
#include "rete/store/store.h"

namespace retex::rete {

class Peers;
class Threads;

/// A fact that became visible or stopped being so. It may move back later in the same commit.
struct Move {
  FactRef fact;
  bool rose;
};

/// Steers and follows a propagation.
class Search {
 public:
  Search(Strategy strategy, Frontier::Estimate estimate, bool isMonotone)
      : frontier(strategy, std::move(estimate)), monotone(isMonotone) {}

  /// Told of each batch. False stops the propagation.
  virtual bool onMoved(const Table& table, std::span<const FactRef> facts, bool rose) = 0;

  Frontier frontier;
  /// No fact will fall, so those that are nearest to the goal can go first.
  bool monotone;

 protected:
  ~Search() = default;
};

/// Keeps the visible facts equal to what the rules derive from the supports that are given from outside.
///
/// Invariant: each fact counts exactly the matches among visible facts that conclude it. Facts move in batches, and
/// the same plans that add supports when a batch rises take them when it falls.
///
/// A fact falls when it has no firm support left, and rises again, with a new rank, if a loose one remains after all
/// that rested on it has fallen. So a cycle cannot keep itself alive, nothing is searched backwards, and a deletion
/// costs the matches of the facts that lose their last firm support.
class Evaluator final : public Trail::Part {
 public:
  Evaluator(Terms& terms, Store& store, Budget& budget, Threads& threads);
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  /// Replaces the rules, at most once in a commit and before its other changes. Only the clauses that differ are run.
  /// The moves of facts that fit a flat pattern of `observed` are recorded, and maybe others.
  /// Nothing may be asleep. `given` counts the supports that a fact has from `addSupport`.
  void install(std::shared_ptr<const Circuit> circuit, std::span<const Step> observed,
               const std::function<int(FactRef)>& given);

  void addSupport(FactRef fact, int change);
  void setSuppressed(FactRef fact, bool suppressed);
  /// For a row of the results of the `now` node with this signature, as in `KeyedMemory`.
  void presetTime(const std::string& signature, RowId result);
  /// Has `answer` told of each question for a user's relation as it is taken up. It may add supports.
  void consult(std::function<void(FactRef question)> answer);
  /// From now on, `propagate` is a call that all processes make together. No keyed node may be late. Null: alone.
  void share(Peers* peers);
  /// Runs until no fact has to move, apart from those that are asleep.
  void propagate();
  /// The same, taking up one question at a time, and only when all that is known has been passed on. If `search` stops
  /// it, the commit must be undone.
  void propagate(Search& search);
  /// What only queries need is asleep: changes wait at its edge. These wake it until the end of the commit.
  void wake(Priority priority);
  void wakeAll();
  /// How many facts wait to be woken.
  [[nodiscard]] std::size_t backlog() const;
  [[nodiscard]] bool hasFaults() const;
  /// Whether a derivation stands at a limit.
  [[nodiscard]] bool isCutShort() const;
  /// How many questions for users' relations have been taken up.
  [[nodiscard]] std::uint64_t questionCount() const;
  /// At rest: throws `Error` if a builtin fails on facts that hold.
  void checkFaults() const;

  /// In order. The caller clears them.
  [[nodiscard]] std::vector<Move>& moves() { return moves_; }
  [[nodiscard]] bool uses(const Table& table) const;
  [[nodiscard]] std::uint64_t fallCount() const;
  /// How often a deletion has derived everything again.
  [[nodiscard]] std::uint64_t restartCount() const;
  /// Between commits: frees what only lingers, before terms are collected.
  void tidy();
  void markTerms(const Terms::Marker& mark) const;
  /// Between commits: packs the ranks together. Happens by itself long before they run out.
  void renumberRanks();

  void keep() override;
  void undo() override;

 private:
  class State;
  std::vector<Move> moves_;
  std::unique_ptr<State> state_;
};

}  // namespace retex::rete
