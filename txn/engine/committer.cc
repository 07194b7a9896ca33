#include "txn/engine/committer.h"

#include <algorithm>

#include "rete/terms/print.h"
#include "txn/engine/undo_if_thrown.h"
#include "txn/insight/tracer.h"

namespace retex::txn {

std::vector<Diagnostic> currentErrors() {
  try {
    throw;
  } catch (const Error& error) {
    return error.diagnostics();
  } catch (const std::bad_alloc&) {
    return {rete::Place().error("the commit ran out of memory")};
  } catch (const std::exception& error) {
    return {rete::Place().error(error.what())};
  } catch (...) {
    return {rete::Place().error("a callback threw an unknown exception")};
  }
}

Commit Committer::commit(const Batch& batch, std::span<const Notice> news) {
  const Parts::Busy busy(parts_);
  const std::size_t oldNotices = parts_.course.notices.size();
  Commit report = commitOnce(batch, news);
  if (parts_.course.notices.size() > oldNotices) commitOnce({}, {});
  parts_.questions.tidy();
  parts_.collectGarbageIfDue(!report.accepted());
  if (listenerError_) std::rethrow_exception(std::exchange(listenerError_, nullptr));
  return report;
}

Commit Committer::rehearse(const Batch& batch, const ChangeVisitor& visit) {
  const Parts::Busy busy(parts_);
  Commit report{.number = parts_.course.commits};
  Outside& outside = parts_.scheduler.instances().outside;
  PretendCourier pretender;
  Courier* courier = outside.setCourier(&pretender);
  const Outside::Totals totals = outside.totals;
  try {
    runWithoutFailingMemos(batch, {}, report);
    if (visit) Reader(parts_.world, parts_.rules.compiled(), Selection()).forEachChange(visit);
  } catch (...) {
    report = {.number = report.number, .errors = currentErrors()};
  }
  outside.setCourier(courier);
  outside.totals = totals;
  parts_.trail.undo();
  parts_.collectGarbageIfDue();
  return report;
}

bool Committer::restore(const std::function<Course()>& fill) {
  Commit report;
  Instances& instances = parts_.scheduler.instances();
  const rete::Limits limits = parts_.world.budget.exchangeLimits({});
  parts_.world.budget.start();
  instances.outside.begin(report);
  parts_.course = fill();
  parts_.scheduler.adoptRestored();
  const std::uint64_t sequence = instances.lastSequence();
  parts_.scheduler.runToRest(lastCommit());
  parts_.trail.keep();
  parts_.world.budget.exchangeLimits(limits);
  parts_.putOffCollection();
  return instances.lastSequence() == sequence && parts_.scheduler.rollbackCount() == 0 && report.calls.empty();
}

Commit Committer::commitOnce(const Batch& batch, std::span<const Notice> news) {
  Commit report{.number = parts_.course.commits++};
  try {
    runWithoutFailingMemos(batch, news, report);
    parts_.course.notices.clear();
  } catch (...) {
    parts_.trail.undo();
    report.errors = hooks_ == nullptr ? currentErrors() : hooks_->fail(currentErrors());
    refuse(batch, report);
  }
  tell(report);
  parts_.trail.keep();
  return report;
}

/// A memo of what is also watched follows each commit, and could take it past a limit.
void Committer::runWithoutFailingMemos(const Batch& batch, std::span<const Notice> news, Commit& report) {
  try {
    return run(batch, news, report);
  } catch (const Error&) {
    if (!evaluating_ || parts_.questions.memos().size() == 0 || !report.calls.empty()) throw;
  }
  parts_.trail.undo();
  parts_.questions.flush();
  report = {.number = report.number};
  run(batch, news, report);
}

void Committer::run(const Batch& batch, std::span<const Notice> news, Commit& report) {
  evaluating_ = false;
  parts_.scheduler.instances().outside.begin(report);
  parts_.questions.prepare(std::ranges::any_of(batch.changes(), changesRules));
  parts_.world.budget.start();
  // The outside's word comes first: a call that it has revoked must not be undone, even if its rule goes.
  for (const Notice& notice : parts_.course.notices) parts_.scheduler.hear(notice);
  std::vector<Notice> early(news.begin(), news.end());
  parts_.intake.appendNotices(batch, early);
  for (const Notice& notice : early) parts_.scheduler.hear(notice);

  if (hooks_ != nullptr) hooks_->prepare(batch);
  parts_.rules.change(batch);
  parts_.timeline.advance();
  parts_.scheduler.instances().linear.prepare();
  parts_.intake.apply(batch, report);
  if (hooks_ != nullptr) hooks_->takeIn(parts_.intake, report);
  evaluating_ = true;
  parts_.scheduler.runToRest(report.number);
  if (parts_.intake.settle(batch, report)) parts_.scheduler.runToRest(report.number);
  parts_.timeline.finish();
  parts_.questions.disownFaults();
  parts_.world.evaluator.checkFaults();
  takePrinted(report);
  if (hooks_ != nullptr) hooks_->conclude(report);
}

void Committer::takePrinted(Commit& report) {
  const auto& changed = parts_.world.store.changedTables();
  const auto found = std::ranges::find(changed, rete::kPrinted, &rete::Table::name);
  if (found == changed.end()) return;
  const rete::Table& printed = **found;
  std::vector<FactRef> permanent;
  printed.forEachChange([&](rete::RowId row, const rete::RowState& before) {
    if (printed.state(row).pushed) permanent.push_back({printed.id(), row});
    if (before.visible || !printed.state(row).visible) return;
    std::string& line = report.printed.emplace_back();
    for (const Term term : parts_.world.terms.arguments(printed.rows().columns(row)[1])) {
      rete::appendTerm(line.append(line.empty() ? "" : " "), parts_.world.terms, term);
    }
  });
  // A settled or removing rule has made its line a pushed fact, which nobody could withdraw.
  for (const FactRef fact : permanent) parts_.scheduler.instances().ledger.withdraw(fact);
  if (!permanent.empty()) parts_.world.evaluator.propagate();
}

/// After the trail is undone.
void Committer::refuse(const Batch& batch, Commit& report) {
  ++refusedCount_;
  report.warnings.clear();
  report.printed.clear();
  std::vector<Notice> notices;
  for (const auto& [before, after] : parts_.scheduler.instances().outside.restore(parts_.rules.compiled().schema)) {
    if (after && after->outputs) {
      parts_.scheduler.renumber(before, *after);
    } else {
      notices.push_back({after ? Notice::Kind::Revoked : Notice::Kind::Lapsed, before.call, before.id});
    }
  }
  parts_.intake.appendNotices(batch, notices);
  std::ranges::copy_if(notices, std::back_inserter(parts_.course.notices),
                       [this](const Notice& notice) { return parts_.scheduler.knows(notice.call); });
}

void Committer::tell(const Commit& report) {
  const auto keepError = [this] {
    if (!listenerError_) listenerError_ = std::current_exception();
  };
  subscriptions_.tell(report, keepError);
  if (!tracer_) return;
  try {
    const auto listener = onTrace_;  // It may end the tracing.
    listener(report, tracer_->finish(report));
  } catch (...) {
    keepError();
  }
}

void Committer::replay(std::uint64_t number, const std::function<void()>& change) {
  const Parts::Busy busy(parts_);
  parts_.world.budget.start();
  undoIfThrown(parts_.trail, [&] {
    change();
    parts_.world.evaluator.propagate();
    parts_.world.evaluator.checkFaults();
    subscriptions_.tell({.number = number}, [] { throw; });
  });
  parts_.trail.keep();
}

void Committer::trace(std::function<void(const Commit&, const Trace&)> listener) {
  std::erase(parts_.scheduler.instances().witnesses, tracer_.get());
  tracer_.reset();
  onTrace_ = std::move(listener);
  if (!onTrace_) return;
  parts_.inspect([&] { tracer_ = std::make_shared<Tracer>(parts_.scheduler.instances(), parts_.rules); });
  parts_.scheduler.instances().witnesses.push_back(tracer_.get());
}

SubscriptionId Committer::subscribe(Selection selection, Listener listener) {
  const Parts::Busy busy(parts_);
  Questions::Standing standing = parts_.questions.open(selection);
  return subscriptions_.add({std::move(selection), std::move(standing), std::move(listener)});
}

SubscriptionId Committer::overhear(Listener listener) {
  const Parts::Busy busy(parts_);
  return subscriptions_.add({.listener = std::move(listener)});
}

SubscriptionId Committer::watch(std::string_view goal, Listener listener, const WatchOptions& options) {
  const Parts::Busy busy(parts_);
  Questions::Standing standing =
      parts_.questions.open(parts_.rules.standingQuestion(goal), [&](const Reader::Use& use) {
        listener({.number = lastCommit()}, CalledDelta([&](const ChangeVisitor& visit) {
                   Reader(parts_.world, parts_.rules.compiled(), use).forEachVisible([&](const RowView& row) {
                     visit(true, row);
                   });
                 }));
      });
  const SubscriptionId id = subscriptions_.add({{}, std::move(standing), std::move(listener), options.everyCommit});
  parts_.collectGarbageIfDue();
  return id;
}

bool Committer::isTemporal(SubscriptionId watch) const {
  const std::optional<Questions::Standing>& standing = subscriptions_.find(watch)->standing;
  return standing && standing->temporal;
}

void Committer::unsubscribe(SubscriptionId id) {
  const Subscriptions::Subscription* subscription = subscriptions_.find(id);
  if (subscription == nullptr) return;
  const Parts::Busy busy(parts_);
  if (subscription->standing) parts_.questions.close(*subscription->standing);
  subscriptions_.remove(id);
  parts_.collectGarbageIfDue();
}

Stats Committer::stats() const {
  const Instances& instances = parts_.scheduler.instances();
  Stats stats{.commits = parts_.course.commits,
              .refusedCommits = refusedCount_,
              .steps = parts_.world.budget.totalSteps(),
              .suspended = parts_.world.evaluator.fallCount(),
              .rollbacks = parts_.scheduler.rollbackCount(),
              .calls = instances.outside.totals.applied,
              .undos = instances.outside.totals.undone,
              .terms = parts_.world.terms.size(),
              .rules = parts_.rules.compiled().outline.rules.size(),
              .memos = parts_.questions.memos().size(),
              .memoBytes = parts_.questions.memos().bytes(),
              .questions = parts_.world.evaluator.questionCount()};
  parts_.world.store.forEachTable(
      [&](const rete::Table& table) { stats.facts += table.hidden() ? 0 : table.visibleCount(); });
  for (const InstanceId id : instances.all()) {
    if (instances[id].paused()) {
      ++stats.pausedInstances;
    } else if (instances[id].holding) {
      ++stats.holdingInstances;
    } else if (!instances[id].settled) {
      ++stats.waitingInstances;
    }
  }
  return stats;
}

}  // namespace retex::txn
