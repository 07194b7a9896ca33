#pragma once

#include <exception>
#include <functional>
#include <utility>

#include "retex/engine.h"
#include "txn/engine/commit_hooks.h"
#include "txn/engine/inspector.h"
#include "txn/engine/parts.h"
#include "txn/engine/subscriptions.h"

namespace retex::txn {

class Tracer;

/// The exception that is being handled.
std::vector<Diagnostic> currentErrors();

/// Makes each change to the engine all or nothing, and tells the listeners.
class Committer {
 public:
  explicit Committer(Options options) : parts_(std::move(options)) {}

  /// `news` are heard first. Unlike the batch's revocations, they are lost if the commit is refused.
  Commit commit(const Batch& batch, std::span<const Notice> news = {});
  /// A dry run: it tells `visit` what would change, calls nobody, and changes nothing.
  Commit rehearse(const Batch& batch, const ChangeVisitor& visit);

  using Course = Parts::Course;
  [[nodiscard]] const Course& course() const { return parts_.course; }
  /// For a new engine: `fill` puts back rules, facts and instances. No limit applies. The result says whether they
  /// were at rest as they came. If it throws, the engine is of no further use.
  bool restore(const std::function<Course()>& fill);
  /// For an engine of the past, which has no instances: `change` adds and takes supports, and the watches are told of
  /// it as this commit. If it throws, nothing has changed.
  void replay(std::uint64_t number, const std::function<void()>& change);
  /// Has the next commit hear this, and every one after it until one is accepted.
  void keepNotice(const Notice& notice) { parts_.course.notices.push_back(notice); }

  void setHooks(CommitHooks* hooks) { hooks_ = hooks; }

  /// 0 before the first, too.
  [[nodiscard]] std::uint64_t lastCommit() const { return std::max<std::uint64_t>(parts_.course.commits, 1) - 1; }

  void trace(std::function<void(const Commit&, const Trace&)> listener);
  SubscriptionId subscribe(Selection selection, Listener listener);
  /// Like a subscription to all facts, but it has no lazy relation computed.
  SubscriptionId overhear(Listener listener);
  SubscriptionId watch(std::string_view goal, Listener listener, const WatchOptions& options = {});
  /// For the goal of an open watch: whether it has clocks of its own.
  [[nodiscard]] bool isTemporal(SubscriptionId watch) const;
  void unsubscribe(SubscriptionId id);
  void collectGarbage() { parts_.collectGarbage(); }

  [[nodiscard]] Inspector& inspector() { return inspector_; }
  [[nodiscard]] World& world() { return parts_.world; }
  [[nodiscard]] RuleBase& rules() { return parts_.rules; }
  [[nodiscard]] Questions& questions() { return parts_.questions; }
  [[nodiscard]] Scheduler& scheduler() { return parts_.scheduler; }
  [[nodiscard]] Stats stats() const;

 private:
  Commit commitOnce(const Batch& batch, std::span<const Notice> news);
  void run(const Batch& batch, std::span<const Notice> news, Commit& report);
  void runWithoutFailingMemos(const Batch& batch, std::span<const Notice> news, Commit& report);
  void takePrinted(Commit& report);
  void refuse(const Batch& batch, Commit& report);
  void tell(const Commit& report);

  Parts parts_;
  Inspector inspector_{parts_};
  Subscriptions subscriptions_{parts_.world, parts_.rules};
  CommitHooks* hooks_ = nullptr;  ///< Only in a cluster.
  std::shared_ptr<Tracer> tracer_;
  std::function<void(const Commit&, const Trace&)> onTrace_;
  std::exception_ptr listenerError_;

  std::uint64_t refusedCount_ = 0;
  bool evaluating_ = false;  ///< The open commit has taken in its batch.
};

}  // namespace retex::txn
