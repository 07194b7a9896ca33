#pragma once

#include <functional>

#include "txn/engine/inquiry.h"
#include "txn/engine/memos.h"

namespace retex::txn {

/// Evaluates goals and listings between commits. Each method ends the trail, and throws `Error` for a bad goal or a
/// passed limit.
///
/// A memo must never be the cause of a failure. So whatever fails while there are memos is tried again without them.
class Questions {
 public:
  Questions(World& world, rete::Trail& trail, RuleBase& rules, std::uint64_t memoBudget,
            std::function<void()> dropUnusedTables);

  /// A goal's answers, or a selection's facts, which stay up to date until it is closed.
  struct Standing {
    std::vector<FactRef> roots;
    std::optional<Reader::Use> use;
    bool temporal = false;
  };

  /// `inquiry` steers the search. Calls `read` while the answers are visible. Whatever it changes is
  /// undone unless it says that it has changed nothing.
  void ask(rete::Question question, Inquiry& inquiry, const std::function<bool(const Reader::Use&)>& read);
  /// Calls `look`, which may ask questions of its own, and undoes what it did. The network then has the rules of
  /// `goal`.
  void explore(std::optional<rete::Goal> goal, const std::function<void()>& look);
  void list(const Selection& selection, const std::function<bool()>& read);
  /// If `opened` throws, nothing stands.
  Standing open(rete::Question question, const std::function<void(const Reader::Use&)>& opened);
  Standing open(const Selection& selection);
  /// With `keeps`, a listing becomes a memo.
  void close(const Standing& standing, bool keeps = false);

  /// Before a commit.
  void prepare(bool changesRules);
  /// In a commit that is at rest: drops the memos if they may be at fault.
  void disownFaults();
  /// After a commit: keeps the work that is asleep, and the memos, within bounds.
  void tidy();
  /// False if there were no memos.
  bool flush();
  [[nodiscard]] const Memos& memos() const { return memos_; }

 private:
  void attempt(const std::function<void()>& work);
  void attemptWithoutFailingMemos(const std::function<void()>& work);
  void finish(const std::function<bool()>& then);
  void evict(const std::function<void()>& choose);
  void catchUp(const std::function<void()>& wake);
  const rete::CompiledGoal& prepared(rete::Goal goal);
  void install(RuleBase::Version version);

  World& world_;
  rete::Trail& trail_;
  RuleBase& rules_;
  Memos memos_;
  std::function<void()> dropUnusedTables_;
  std::size_t openListings_ = 0;
};

}  // namespace retex::txn
