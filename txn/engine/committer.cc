#include "txn/engine/committer.h"

#include <malloc.h>

#include <algorithm>

#include "rete/terms/print.h"
#include "txn/insight/explainer.h"
#include "txn/insight/tracer.h"

namespace retex::txn {
namespace {

constexpr std::size_t kFirstCollection = 1 << 16;

rete::Trail& startedWith(rete::Trail& trail, World& world) {
  trail.add(world.store);
  trail.add(world.copies);
  trail.add(world.evaluator);
  return trail;
}

}  // namespace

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

/// Keeps callbacks from changing the engine that calls them.
class Committer::Busy {
 public:
  explicit Busy(Committer& committer) : busy_(committer.busy_) {
    if (std::exchange(busy_, true)) throw Error("a callback cannot commit, query or subscribe");
  }
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;
  ~Busy() { busy_ = false; }

 private:
  bool& busy_;
};

Committer::Committer(Options options)
    : world_({options.maxSteps, options.maxMemory, std::move(options.progress)}, options.threads),
      scheduler_(world_, startedWith(trail_, world_)),
      rules_(world_, scheduler_, options),
      questions_(world_, trail_, rules_, options.memoBudget, [this] { dropUnusedTables(); }),
      rollbacks_(scheduler_.instances(), options.rememberedRollbacks, course_.commits),
      collectAt_(kFirstCollection) {
  trail_.add(rules_);
  trail_.add(timeline_);
  scheduler_.instances().linear.configure(options.threads, options.seed);
  if (options.profile) world_.budget.startProfiling();
  if (options.rememberedRollbacks == 0) return;
  trail_.add(rollbacks_);
  scheduler_.instances().witnesses.push_back(&rollbacks_);
}

Commit Committer::commit(const Batch& batch, std::span<const Notice> news) {
  const Busy busy(*this);
  const std::size_t oldNotices = course_.notices.size();
  Commit report = commitOnce(batch, news);
  if (course_.notices.size() > oldNotices) commitOnce({}, {});
  questions_.tidy();
  collectGarbageIfDue(!report.accepted());
  if (listenerError_) std::rethrow_exception(std::exchange(listenerError_, nullptr));
  return report;
}

Commit Committer::rehearse(const Batch& batch, const ChangeVisitor& visit) {
  const Busy busy(*this);
  Commit report{.number = course_.commits};
  Outside& outside = scheduler_.instances().outside;
  PretendCourier pretender;
  Courier* courier = outside.setCourier(&pretender);
  const Outside::Totals totals = outside.totals;
  try {
    runWithoutFailingMemos(batch, {}, report);
    if (visit) reader({}).forEachChange(visit);
  } catch (...) {
    report = {.number = report.number, .errors = currentErrors()};
  }
  outside.setCourier(courier);
  outside.totals = totals;
  trail_.undo();
  collectGarbageIfDue(false);
  return report;
}

bool Committer::restore(const std::function<Course()>& fill) {
  Commit report;
  Instances& instances = scheduler_.instances();
  const rete::Limits limits = world_.budget.exchangeLimits({});
  world_.budget.start();
  instances.outside.begin(report);
  course_ = fill();
  scheduler_.adoptRestored();
  const std::uint64_t sequence = instances.lastSequence();
  scheduler_.runToRest(lastCommit());
  trail_.keep();
  world_.budget.exchangeLimits(limits);
  collectAt_ = std::max(collectAt_, 2 * world_.terms.size());
  return instances.lastSequence() == sequence && scheduler_.rollbackCount() == 0 && report.calls.empty();
}

Commit Committer::commitOnce(const Batch& batch, std::span<const Notice> news) {
  Commit report{.number = course_.commits++};
  try {
    runWithoutFailingMemos(batch, news, report);
    course_.notices.clear();
  } catch (...) {
    trail_.undo();
    report.errors = hooks_ == nullptr ? currentErrors() : hooks_->fail(currentErrors());
    refuse(batch, report);
  }
  tell(report);
  trail_.keep();
  return report;
}

/// A memo of what is also watched follows each commit, and could take it past a limit.
void Committer::runWithoutFailingMemos(const Batch& batch, std::span<const Notice> news, Commit& report) {
  try {
    return run(batch, news, report);
  } catch (const Error&) {
    if (!evaluating_ || questions_.memos().size() == 0 || !report.calls.empty()) throw;
  }
  trail_.undo();
  questions_.flush();
  report = {.number = report.number};
  run(batch, news, report);
}

void Committer::run(const Batch& batch, std::span<const Notice> news, Commit& report) {
  evaluating_ = false;
  scheduler_.instances().outside.begin(report);
  questions_.prepare(std::ranges::any_of(batch.changes(), changesRules));
  world_.budget.start();
  // The outside's word comes first: a call that it has revoked must not be undone, even if its rule goes.
  for (const Notice& notice : course_.notices) scheduler_.hear(notice);
  std::vector<Notice> early(news.begin(), news.end());
  intake_.appendNotices(batch, early);
  for (const Notice& notice : early) scheduler_.hear(notice);

  if (hooks_ != nullptr) hooks_->prepare(batch);
  rules_.change(batch);
  timeline_.advance();
  scheduler_.instances().linear.prepare();
  intake_.apply(batch, report);
  if (hooks_ != nullptr) hooks_->takeIn(intake_, report);
  evaluating_ = true;
  scheduler_.runToRest(report.number);
  if (intake_.settle(batch, report)) scheduler_.runToRest(report.number);
  timeline_.finish();
  questions_.disownFaults();
  world_.evaluator.checkFaults();
  takePrinted(report);
  if (hooks_ != nullptr) hooks_->conclude(report);
}

void Committer::takePrinted(Commit& report) {
  const auto& changed = world_.store.changedTables();
  const auto found = std::ranges::find(changed, rete::kPrinted, &rete::Table::name);
  if (found == changed.end()) return;
  const rete::Table& printed = **found;
  std::vector<FactRef> permanent;
  printed.forEachChange([&](rete::RowId row, const rete::RowState& before) {
    if (printed.state(row).pushed) permanent.push_back({printed.id(), row});
    if (before.visible || !printed.state(row).visible) return;
    std::string& line = report.printed.emplace_back();
    for (const Term term : world_.terms.arguments(printed.rows().columns(row)[1])) {
      rete::appendTerm(line.append(line.empty() ? "" : " "), world_.terms, term);
    }
  });
  // A settled or removing rule has made its line a pushed fact, which nobody could withdraw.
  for (const FactRef fact : permanent) scheduler_.instances().ledger.withdraw(fact);
  if (!permanent.empty()) world_.evaluator.propagate();
}

/// After the trail is undone.
void Committer::refuse(const Batch& batch, Commit& report) {
  ++refusedCount_;
  report.warnings.clear();
  report.printed.clear();
  std::vector<Notice> notices;
  for (const auto& [before, after] : scheduler_.instances().outside.restore(rules_.compiled().schema)) {
    if (after && after->outputs) {
      scheduler_.renumber(before, *after);
    } else {
      notices.push_back({after ? Notice::Kind::Revoked : Notice::Kind::Lapsed, before.call, before.id});
    }
  }
  intake_.appendNotices(batch, notices);
  std::ranges::copy_if(notices, std::back_inserter(course_.notices),
                       [this](const Notice& notice) { return scheduler_.knows(notice.call); });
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
  const Busy busy(*this);
  world_.budget.start();
  try {
    change();
    world_.evaluator.propagate();
    world_.evaluator.checkFaults();
    subscriptions_.tell({.number = number}, [] { throw; });
  } catch (...) {
    trail_.undo();
    throw;
  }
  trail_.keep();
}

void Committer::query(std::string_view goal, const RowVisitor& visit, const QueryOptions& options) {
  using Kind = rete::Goal::Kind;
  const Busy busy(*this);
  if (options.columns) options.columns(rules_.columnsOf(goal));
  Inquiry inquiry(world_, options, visit);
  Doubts doubts;
  questions_.ask(rules_.parse(goal, inquiry.followsSearch() ? Kind::Query : Kind::Lookup), &inquiry,
                 [&](const Reader::Use& use) {
                   inquiry.finish(Reader(world_, rules_.compiled(), use));
                   if (options.warn) doubts = doubtsMet(world_, rules_.compiled().schema, use);
                   // A memo would hide them from the next asker.
                   return doubts.contradictionCount == 0;
                 });
  for (const Diagnostic& warning : describe(doubts)) options.warn(warning);
  collectGarbageIfDue(false);
}

std::vector<Diagnostic> Committer::contradictions() {
  if (!rules_.compiled().schema.hasPredicates()) return {};
  const Busy busy(*this);
  Doubts doubts;
  questions_.list({}, [&] {
    doubts = allDoubts(world_, rules_.compiled().schema);
    return doubts.contradictionCount == 0;
  });
  return describe(doubts);
}

std::vector<Diagnostic> Committer::describe(const Doubts& doubts) {
  return warningsOf(world_.terms, doubts,
                    [this](const std::string& relation, const Values& values) { return explain(relation, values); });
}

void Committer::flushMemos() {
  const Busy busy(*this);
  questions_.flush();
}

void Committer::inspect(const std::function<void()>& look) {
  const Busy busy(*this);
  world_.budget.start();
  try {
    look();
  } catch (...) {
    trail_.undo();
    throw;
  }
  trail_.undo();
  collectGarbageIfDue(false);
}

Explanation Committer::why(const FactInput& fact) {
  Explanation explanation;
  inspect([&] {
    const parser::ParsedFact asked = intake_.readQuestion(fact);
    explanation = explain(std::string(asked.relation), Values(asked.arguments.begin(), asked.arguments.end()));
  });
  return explanation;
}

Explanation Committer::explain(const std::string& relation, const Values& values) {
  Explanation explanation;
  std::set<rete::Call> wanted;
  bool complete = false;
  const auto look = [&] {
    Inquirer inquirer(world_, rules_.compiled(), wanted);
    explanation = Explainer(scheduler_, rules_.compiled(), rollbacks_, inquirer)
                      .explain(world_.store.relation(relation, values.size()), values);
    complete = inquirer.isComplete();
  };
  questions_.explore({}, look);
  while (!complete) {
    const std::size_t known = wanted.size();
    questions_.explore(Inquirer::goalFor(wanted), look);
    if (!complete && wanted.size() == known) throw Error("the rules cannot answer a question that the fact rests on");
  }
  return explanation;
}

Outline Committer::countTokens() {
  constexpr std::size_t kSampleSize = 8;
  Outline outline;
  inspect([&] {
    std::uint64_t work = 10'000'000;
    TokenCounter counter(scheduler_.instances(), rules_.compiled());
    outline = counter.outlineWith(counter.count(kSampleSize, work));
  });
  return outline;
}

void Committer::trace(std::function<void(const Commit&, const Trace&)> listener) {
  std::erase(scheduler_.instances().witnesses, tracer_.get());
  tracer_.reset();
  onTrace_ = std::move(listener);
  if (!onTrace_) return;
  inspect([&] { tracer_ = std::make_shared<Tracer>(scheduler_.instances(), rules_); });
  scheduler_.instances().witnesses.push_back(tracer_.get());
}

void Committer::read(const Selection& selection, const std::function<void()>& visit) {
  if (busy_) return visit();  // A listener may read.
  const Busy busy(*this);
  questions_.list(selection, [&] {
    visit();
    return true;
  });
}

void Committer::forEachFact(const Selection& selection, const RowVisitor& visit) {
  read(selection, [&] { reader(selection).forEachVisible(visit); });
}

std::uint64_t Committer::count(const Selection& selection) {
  std::uint64_t total = 0;
  read(selection, [&] { total = reader(selection).count(); });
  return total;
}

SubscriptionId Committer::subscribe(Selection selection, Listener listener) {
  const Busy busy(*this);
  Questions::Standing standing = questions_.open(selection);
  return subscriptions_.add({std::move(selection), std::move(standing), std::move(listener)});
}

SubscriptionId Committer::overhear(Listener listener) {
  const Busy busy(*this);
  return subscriptions_.add({.listener = std::move(listener)});
}

SubscriptionId Committer::watch(std::string_view goal, Listener listener, const WatchOptions& options) {
  const Busy busy(*this);
  Questions::Standing standing =
      questions_.open(rules_.parse(goal, rete::Goal::Kind::Standing), [&](const Reader::Use& use) {
        listener({.number = lastCommit()}, CalledDelta([&](const ChangeVisitor& visit) {
                   Reader(world_, rules_.compiled(), use).forEachVisible([&](const RowView& row) { visit(true, row); });
                 }));
      });
  const SubscriptionId id = subscriptions_.add({{}, std::move(standing), std::move(listener), options.everyCommit});
  collectGarbageIfDue(false);
  return id;
}

bool Committer::isTemporal(SubscriptionId watch) const {
  return subscriptions_.find(watch)->standing.value_or(Questions::Standing()).temporal;
}

void Committer::unsubscribe(SubscriptionId id) {
  const Subscriptions::Subscription* subscription = subscriptions_.find(id);
  if (subscription == nullptr) return;
  const Busy busy(*this);
  if (subscription->standing) questions_.close(*subscription->standing);
  subscriptions_.remove(id);
  collectGarbageIfDue(false);
}

void Committer::dropUnusedTables() {
  world_.store.dropEmptyTables(
      [this](const rete::Table& table) { return world_.evaluator.uses(table) || scheduler_.uses(table); });
}

void Committer::collectGarbageIfDue(bool afterRefusal) {
  // A first load leaves no garbage worth the time. A refused one may leave nothing else.
  if (course_.commits == 1 && !afterRefusal) collectAt_ = std::max(collectAt_, 2 * world_.terms.size());
  if (world_.terms.size() >= collectAt_) collectGarbage();
  if (afterRefusal) malloc_trim(0);
}

void Committer::collectGarbage() {
  dropUnusedTables();
  world_.evaluator.tidy();
  std::size_t rows = 0;
  world_.store.forEachTable([&](const rete::Table& table) { rows += table.rows().size(); });
  world_.terms.collect([this](const rete::Terms::Marker& mark) {
    world_.store.markTerms(mark);
    world_.evaluator.markTerms(mark);
    rules_.markTerms(mark);
    rollbacks_.markTerms(mark);
    scheduler_.instances().markTerms(mark);
    for (const Notice& notice : course_.notices) mark(notice.call);
  });
  collectAt_ = 2 * world_.terms.size() + rows / 8 + kFirstCollection;
}

Stats Committer::stats() const {
  const Instances& instances = scheduler_.instances();
  Stats stats{.commits = course_.commits,
              .refusedCommits = refusedCount_,
              .steps = world_.budget.totalSteps(),
              .suspended = world_.evaluator.fallCount(),
              .rollbacks = scheduler_.rollbackCount(),
              .calls = instances.outside.totals.applied,
              .undos = instances.outside.totals.undone,
              .terms = world_.terms.size(),
              .rules = rules_.compiled().outline.rules.size(),
              .memos = questions_.memos().size(),
              .memoBytes = questions_.memos().bytes(),
              .questions = world_.evaluator.questionCount()};
  world_.store.forEachTable(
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
