#pragma once

#include <memory>
#include <span>
#include <vector>

#include "rete/eval/alpha.h"
#include "rete/eval/footprints.h"
#include "rete/eval/join_weights.h"
#include "rete/eval/keyed_memory.h"
#include "rete/eval/plan.h"

namespace retex::rete {

/// The flat tables on which one circuit runs: its plans, and for each table, who has to hear when its facts move.
class Wiring {
 public:
  struct Outlet {
    AlphaNodes alpha;
    KeyedMemory* groupsOf = nullptr;
    std::vector<KeyedMemory*> listReaders;
    Table* mirror = nullptr;  ///< It gets the supports from outside too.
    bool asks = false;        ///< Its rows are questions for a relation that users see.
    bool observed = false;
    bool used = false;
    bool written = false;  ///< By a clause.
  };

  Wiring(Terms& terms, Store& store, std::shared_ptr<const Circuit> circuit, Plans::KeyedMemories keyed,
         std::span<const Step> observed, bool apart = false);

  [[nodiscard]] const Circuit& circuit() const { return *circuit_; }
  [[nodiscard]] const Plans::KeyedMemories& keyed() const { return keyed_; }
  [[nodiscard]] Plans& plans() { return plans_; }
  [[nodiscard]] const Plans& plans() const { return plans_; }
  [[nodiscard]] const Footprints& footprints() const { return footprints_; }
  [[nodiscard]] JoinWeights& weights() { return weights_; }
  [[nodiscard]] const Outlet& outlet(const Table& table) const {
    return table.id() < outlets_.size() ? outlets_[table.id()] : unused_;
  }
  /// For the patterns with a variable predicate.
  [[nodiscard]] const Outlet& everyTriple() const { return everyTriple_; }
  /// Whether a fact of the table can start a match.
  [[nodiscard]] bool isRead(const Table& table) const {
    return !outlet(table).alpha.empty() || (table.predicate() && !everyTriple_.alpha.empty());
  }
  [[nodiscard]] bool isWritten(const Table& table) const {
    return outlet(table).written || (table.predicate() && everyTriple_.written);
  }
  [[nodiscard]] Table* mirrorOf(const Table& table) const {
    return (table.predicate() ? everyTriple_ : outlet(table)).mirror;
  }
  [[nodiscard]] bool runsInWaves(Priority priority) const { return std::ranges::binary_search(inWaves_, priority); }
  /// Gives the keyed memories, which outlive a wiring, the priorities that they have in this one.
  void scheduleKeyed() const;

 private:
  Outlet& edit(const Table* table);

  std::shared_ptr<const Circuit> circuit_;
  Plans::KeyedMemories keyed_;
  Plans plans_;
  JoinWeights weights_{plans_};
  std::vector<Priority> inWaves_;
  std::vector<Outlet> outlets_;  ///< By table.
  Outlet everyTriple_;
  Outlet unused_;
  Footprints footprints_;
};

}  // namespace retex::rete
