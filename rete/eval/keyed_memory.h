#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "rete/eval/agenda.h"
#include "rete/eval/faults.h"
#include "rete/eval/tally.h"
#include "rete/network/clause.h"
#include "rete/store/store.h"

namespace retex::rete {

/// The state of a `KeyedNode`: for each group that reaches it, a tally and the result that it supports.
///
/// A result is true of the facts whether or not its group is still there, so it needs no rank, and it outlives the
/// group until the network is at rest. A group that is suspended and restored therefore keeps its result.
class KeyedMemory {
 public:
  /// Adds itself to `changed` at its first change in each commit.
  KeyedMemory(Terms& terms, Store& store, Agenda& agenda, const KeyedNode& node, std::vector<KeyedMemory*>& changed);

  [[nodiscard]] Table& groups() const { return groups_; }
  [[nodiscard]] Table& results() const { return results_; }
  [[nodiscard]] bool readsLists() const { return step_.kind == Step::Kind::ListItems; }
  /// `last` is above the priority of every clause.
  void setPriorities(Priority own, Priority last) { std::tie(priority_, last_) = std::pair(own, last); }
  [[nodiscard]] Priority priority() const { return priority_; }

  void addMatch(RowId group, Term value, int change);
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

  void keep();
  void undo();

 private:
  struct Group {
    Tally tally;
    FactRef result;  ///< Or a fault.
    bool queued = false;
  };
  struct Match {
    RowId group;
    Term value;
    int change;
  };

  Group& edit(RowId group);
  FactRef resultOf(RowId group, Faults& faults);
  Term listOf(Term head);
  void setResult(RowId group, FactRef result);

  Terms& terms_;
  Store& store_;
  Agenda& agenda_;
  Step step_;
  std::shared_ptr<const Origin> origin_;
  Table& groups_;
  Table& results_;
  Priority priority_ = 0;
  Priority last_ = 0;
  std::vector<Group> state_;  ///< By row of `groups_`.
  /// From a list's cell to the heads that reached it. A stale entry costs a needless look, so none is ever undone.
  boost::unordered_flat_map<std::uint32_t, boost::container::small_vector<Term, 1>> readers_;

  std::vector<KeyedMemory*>& changed_;
  bool listedAsChanged_ = false;
  std::vector<Match> matchesAdded_;
  std::vector<std::pair<RowId, FactRef>> resultsReplaced_;
};

}  // namespace retex::rete
