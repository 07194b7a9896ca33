#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "rete/eval/agenda.h"
#include "rete/eval/faults.h"
#include "rete/eval/sweeps.h"
#include "rete/eval/tally.h"
#include "rete/network/clause.h"
#include "rete/store/store.h"

namespace retex::rete {

/// The state of a `KeyedNode`: for each group that reaches it, a tally and the result that it supports.
///
/// A result is true of the facts whether or not its group is still there, so it needs no rank, and it outlives the
/// group until the network is at rest. A group that is suspended and restored therefore keeps its result.
///
/// The groups of a node that *weighs* are the items that have contributions, and its results are the facts of their
/// relation. These can rest on themselves. So a value from an earlier propagation falls as soon as it loses a
/// contribution that it needed, and takes along all that rests on it. The values are then built up again from what is
/// left.
class KeyedMemory {
 public:
  /// Adds itself to `changed` at its first change in each commit.
  KeyedMemory(Terms& terms, Store& store, Agenda& agenda, Sweeps& sweeps, const KeyedNode& node,
              std::vector<KeyedMemory*>& changed);

  [[nodiscard]] Table& groups() const { return groups_; }
  [[nodiscard]] Table& results() const { return results_; }
  [[nodiscard]] bool readsLists() const { return step_.kind == Step::Kind::ListItems; }
  /// `last` is above the priority of every clause.
  void schedule(const KeyedNode& node, Priority last);
  [[nodiscard]] std::uint32_t stratum() const { return stratum_; }

  /// For a node that weighs, a match with no value leaves the item without one.
  void addMatch(const Term* key, Term value, int change);
  void groupMoved(RowId group);
  void cellChanged(Term cell);
  /// Brings the group's result up to date, in its turn on the agenda.
  void answer(RowId group, Priority turn, Faults& faults);
  /// Gives a clock node the time that it once read: a row of `results`. It goes unless its group appears.
  void presetTime(RowId result);
  /// For a node that leaves the network.
  void withdrawResults();
  /// Between commits: forgets the cells of lists that are no longer read.
  void forgetStaleCells();
  /// A contribution need not be in any fact.
  void markTerms(const Terms::Marker& mark) const;

  void keep();
  void undo();

 private:
  struct Group {
    Tally tally;
    FactRef result;  ///< Or a fault.
    std::int32_t vetoes = 0;
  };
  struct Match {
    RowId group;
    Term value;
    int change;
  };

  [[nodiscard]] bool weighs() const { return step_.kind == Step::Kind::Contribute; }
  Group& edit(RowId group);
  void count(RowId group, Term value, int change);
  [[nodiscard]] bool undermines(RowId group, Term value, int change) const;
  FactRef resultOf(RowId group, Faults& faults);
  FactRef weigh(RowId group, Faults& faults);
  [[nodiscard]] Term valueOf(FactRef result) const;
  [[nodiscard]] std::string itemName(RowId group) const;
  Term listOf(Term head);
  void setResult(RowId group, FactRef result);

  Terms& terms_;
  Store& store_;
  Agenda& agenda_;
  Sweeps& sweeps_;
  Step step_;
  std::shared_ptr<const Origin> origin_;
  Table& groups_;
  Table& results_;
  Priority priority_ = 0;
  Priority last_ = 0;
  bool late_ = false;
  std::uint32_t stratum_ = 0;
  std::vector<Group> state_;  ///< By row of `groups_`.
  /// From a list's cell to the heads that reached it. A stale entry costs a needless look, so none is ever undone.
  boost::unordered_flat_map<std::uint32_t, boost::container::small_vector<Term, 1>> readers_;

  std::vector<KeyedMemory*>& changed_;
  bool listedAsChanged_ = false;
  std::vector<Match> matchesAdded_;
  std::vector<std::pair<RowId, FactRef>> resultsReplaced_;
};

}  // namespace retex::rete
