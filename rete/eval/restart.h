#pragma once

#include <functional>

#include "rete/eval/wiring.h"

namespace retex::rete {

/// Ends a large deletion by deriving everything again, once that promises to be less work than taking the matches back
/// one by one. It makes all facts invisible without a join, so the evaluator's invariant holds with no match at all.
class Restart {
 public:
  using Announce = std::function<void(const Table& table, std::span<const FactRef> fallen)>;

  Restart(Store& store, Agenda& agenda) : store_(store), agenda_(agenda) {}

  void noteMatches(std::uint64_t count, int change) { matches_ += change * static_cast<std::int64_t>(count); }
  void noteFalls(Priority priority, std::size_t facts, std::uint64_t matches);
  /// Before the falls of this priority. It says so at most once in a propagation, and never for less than `leastWork`.
  bool isDue(const Wiring& wiring, Priority priority, std::size_t leastWork);
  /// Between batches, and after the matches that keyed nodes count have been taken back.
  void run(const Wiring& wiring, const Announce& announce);
  /// At the end of a propagation.
  void finish();

  [[nodiscard]] std::uint64_t count() const { return count_; }
  void keep() { matchesAtStart_ = matches_; }
  void undo();

 private:
  /// The latest falls, all of one priority.
  struct Sample {
    Priority priority = 0;
    double facts = 0;
    double matches = 0;
  };

  [[nodiscard]] bool isPossible(const Wiring& wiring) const;

  Store& store_;
  Agenda& agenda_;
  std::int64_t matches_ = 0;  ///< That stand.
  std::int64_t matchesAtStart_ = 0;
  std::uint64_t count_ = 0;
  // Of this propagation:
  std::uint64_t spent_ = 0;
  Sample sample_;
  bool decided_ = false;
};

}  // namespace retex::rete
