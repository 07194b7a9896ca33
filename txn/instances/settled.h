#pragma once

#include <vector>

#include "txn/instances/instances.h"

namespace retex::txn {

/// Keeps a rule from running again what it has settled.
///
/// A settled instance leaves a mark for its key and one for its head, which last until the fact that its first
/// condition matched is gone. Marks are facts of a hidden relation, so they are found, watched and undone as any other.
class SettledMarks {
 public:
  explicit SettledMarks(Instances& instances);

  /// The pattern of the marks, to observe.
  static rete::Step pattern();
  [[nodiscard]] bool uses(const rete::Table& table) const { return &table == &marks_; }
  [[nodiscard]] bool empty() const { return marks_.visibleCount() == 0; }

  /// For a holding instance whose effects have just become permanent.
  void add(const Script& script, const Values& bindings);
  /// If a mark blocks the instance, appends the interest in its end. The bindings must have the key or the head.
  bool blocksKey(const Script& script, const Values& bindings, std::vector<Interest>& interests);
  bool blocksHead(const Script& script, const Values& bindings, std::vector<Interest>& interests);

  /// A fact fell or lost a support.
  void suspect(FactRef fact);
  void suspectAll();
  /// Withdraws the marks whose facts are gone, and says whether there were any.
  bool release();
  void clear() { suspects_.clear(); }

 private:
  Term keyMark(const Script& script, const Values& bindings);
  Term headMark(const Script& script, const Values& bindings);
  Term termOf(rete::Relation relation);
  bool blocks(Term mark, std::vector<Interest>& interests);
  [[nodiscard]] bool isGone(Term fact) const;

  Instances& instances_;
  World& world_;
  rete::Table& marks_;  ///< `(mark, fact)`. A fact is a compound named by its relation. 0 stands for none.
  std::vector<FactRef> suspects_;
};

}  // namespace retex::txn
