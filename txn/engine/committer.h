#pragma once

#include <exception>
#include <functional>
#include <optional>

#include "retex/engine.h"
#include "txn/engine/commit_hooks.h"
#include "txn/engine/intake.h"
#include "txn/engine/questions.h"
#include "txn/engine/rule_base.h"
#include "txn/engine/subscriptions.h"
#include "txn/insight/doubts.h"
#include "txn/insight/rollback_log.h"
#include "txn/instances/timeline.h"

namespace retex::txn {

class Tracer;

/// The exception that is being handled.
std::vector<Diagnostic> currentErrors();

/// Makes each change to the engine all or nothing, and tells the listeners.
class Committer {
 public:
  explicit Committer(Options options);

  /// `news` are heard first. Unlike the batch's revocations, they are lost if the commit is refused.
  Commit commit(const Batch& batch, std::span<const Notice> news = {});
  /// A dry run: it tells `visit` what would change, calls nobody, and changes nothing.
  Commit rehearse(const Batch& batch, const ChangeVisitor& visit);

  /// What the engine carries from one commit to the next, beside its rules, facts and instances.
  struct Course {
    std::uint64_t commits = 0;
    std::vector<Notice> notices;  ///< From refused commits. Each commit hears them first, until one is accepted.
  };
  [[nodiscard]] const Course& course() const { return course_; }
  /// For a new engine: `fill` puts back rules, facts and instances. No limit applies. The result says whether they
  /// were at rest as they came. If it throws, the engine is of no further use.
  bool restore(const std::function<Course()>& fill);
  /// For an engine of the past, which has no instances: `change` adds and takes supports, and the watches are told of
  /// it as this commit. If it throws, nothing has changed.
  void replay(std::uint64_t number, const std::function<void()>& change);
  /// Has the next commit hear this, and every one after it until one is accepted.
  void keepNotice(const Notice& notice) { course_.notices.push_back(notice); }

  void setHooks(CommitHooks* hooks) { hooks_ = hooks; }

  /// 0 before the first, too.
  [[nodiscard]] std::uint64_t lastCommit() const { return std::max<std::uint64_t>(course_.commits, 1) - 1; }

  void query(std::string_view goal, const RowVisitor& visit, const QueryOptions& options = {});
  std::uint64_t count(const Selection& selection);
  std::vector<Diagnostic> contradictions();
  void flushMemos();
  void forEachFact(const Selection& selection, const RowVisitor& visit);
  [[nodiscard]] Reader reader(const Selection& selection) const { return {world_, rules_.compiled(), selection}; }
  Explanation why(const FactInput& fact);
  Outline countTokens();
  void trace(std::function<void(const Commit&, const Trace&)> listener);
  SubscriptionId subscribe(Selection selection, Listener listener);
  /// Like a subscription to all facts, but it has no lazy relation computed.
  SubscriptionId overhear(Listener listener);
  SubscriptionId watch(std::string_view goal, Listener listener, const WatchOptions& options = {});
  /// For the goal of an open watch: whether it has clocks of its own.
  [[nodiscard]] bool isTemporal(SubscriptionId watch) const;
  void unsubscribe(SubscriptionId id);
  /// Between commits: frees the terms and tables that nothing uses. Happens by itself whenever the terms have doubled.
  void collectGarbage();

  [[nodiscard]] World& world() { return world_; }
  [[nodiscard]] RuleBase& rules() { return rules_; }
  [[nodiscard]] Questions& questions() { return questions_; }
  [[nodiscard]] Scheduler& scheduler() { return scheduler_; }
  [[nodiscard]] Stats stats() const;

 private:
  class Busy;

  Commit commitOnce(const Batch& batch, std::span<const Notice> news);
  void run(const Batch& batch, std::span<const Notice> news, Commit& report);
  void runWithoutFailingMemos(const Batch& batch, std::span<const Notice> news, Commit& report);
  void takePrinted(Commit& report);
  void refuse(const Batch& batch, Commit& report);
  void tell(const Commit& report);
  Explanation explain(const std::string& relation, const Values& values);
  std::vector<Diagnostic> describe(const Doubts& doubts);
  void read(const Selection& selection, const std::function<void()>& visit);
  /// Runs `look`, and undoes whatever it has changed.
  void inspect(const std::function<void()>& look);
  void dropUnusedTables();
  void collectGarbageIfDue(bool afterRefusal);

  World world_;
  rete::Trail trail_;
  Scheduler scheduler_;
  RuleBase rules_;
  Intake intake_{world_, scheduler_, rules_};
  Questions questions_;
  Timeline timeline_{world_, scheduler_.instances().ledger, rules_.shared()};

  Subscriptions subscriptions_{world_, rules_};
  CommitHooks* hooks_ = nullptr;  ///< Only in a cluster.
  Course course_;
  RollbackLog rollbacks_;
  std::shared_ptr<Tracer> tracer_;
  std::function<void(const Commit&, const Trace&)> onTrace_;
  std::exception_ptr listenerError_;

  std::uint64_t refusedCount_ = 0;
  std::size_t collectAt_ = 0;
  bool busy_ = false;
  bool evaluating_ = false;  ///< The open commit has taken in its batch.
};

}  // namespace retex::txn
