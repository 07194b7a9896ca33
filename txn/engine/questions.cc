#include "txn/engine/questions.h"

#include <algorithm>

#include "txn/engine/undo_if_thrown.h"

namespace retex::txn {
namespace {

/// The shapes of queries stay in the network, where they cost each change a look, until there are so many.
constexpr std::size_t kMostIdleShapes = 32;
constexpr std::size_t kMostShapesWithMemos = 256;
/// Rows that wait for a query cannot be freed.
constexpr std::size_t kLongestBacklog = 1 << 17;

}  // namespace

Questions::Questions(World& world, rete::Trail& trail, RuleBase& rules, std::uint64_t memoBudget,
                     std::function<void()> dropUnusedTables)
    : world_(world),
      trail_(trail),
      rules_(rules),
      memos_(world, rules, memoBudget),
      dropUnusedTables_(std::move(dropUnusedTables)) {
  trail.add(memos_);
}

/// Leaves the trail open, unless it throws.
void Questions::attempt(const std::function<void()>& work) {
  world_.budget.start();
  undoIfThrown(trail_, [&] {
    work();
    world_.evaluator.checkFaults();
  });
}

void Questions::attemptWithoutFailingMemos(const std::function<void()>& work) {
  try {
    return attempt(work);
  } catch (const Error&) {
    if (!flush()) throw;
  }
  attempt(work);
}

/// Keeps the open commit if `then` says so.
void Questions::finish(const std::function<bool()>& then) {
  undoIfThrown(trail_, [&] { then() ? trail_.keep() : trail_.undo(); });
}

/// Freeing must not fail for lack of steps or memory.
void Questions::evict(const std::function<void()>& choose) {
  const rete::Limits limits = world_.budget.exchangeLimits({});
  try {
    attempt([&] {
      world_.evaluator.wakeAll();
      choose();
      world_.evaluator.propagate();
    });
  } catch (...) {
    world_.budget.exchangeLimits(limits);
    throw;
  }
  world_.budget.exchangeLimits(limits);
  trail_.keep();
}

bool Questions::flush() {
  const bool any = memos_.size() != 0;
  if (any || world_.evaluator.backlog() != 0) evict([this] { memos_.flushAll(); });
  return any;
}

void Questions::catchUp(const std::function<void()>& wake) {
  if (world_.evaluator.backlog() == 0) return;
  try {
    attempt([&] {
      wake();
      world_.evaluator.propagate();
    });
    trail_.keep();
  } catch (const Error&) {
    flush();
  }
}

void Questions::install(RuleBase::Version version) {
  catchUp([this] { world_.evaluator.wakeAll(); });
  attemptWithoutFailingMemos([&] {
    rules_.installGoals(version);
    world_.evaluator.propagate();
  });
  trail_.keep();
  dropUnusedTables_();
}

const rete::CompiledGoal& Questions::prepared(rete::Goal goal) {
  if (const rete::CompiledGoal* known = rules_.find(goal.shape)) return *known;
  const auto shapes =
      static_cast<std::size_t>(std::ranges::count(rules_.sources().goals, false, &rete::Goal::standing));
  if (shapes >= kMostShapesWithMemos) flush();
  const std::string shape = goal.shape;
  install(rules_.withGoal(std::move(goal),
                          [&](const rete::Goal& other) { return shapes >= kMostIdleShapes && !memos_.isUsed(other); }));
  return *rules_.find(shape);
}

void Questions::ask(rete::Question question, Inquiry& inquiry, const std::function<bool(const Reader::Use&)>& read) {
  const bool looksUp = question.goal.kind == rete::Goal::Kind::Lookup;
  const rete::CompiledGoal& goal = prepared(std::move(question.goal));
  rete::Evaluator& evaluator = world_.evaluator;
  const auto wake = [&] {
    for (const rete::Priority priority : goal.priorities) evaluator.wake(priority);
  };
  catchUp(wake);
  if (looksUp) world_.store.relation(goal.answers.factsOf.value_or(""), goal.answers.arity);
  Reader::Use use{goal.answers, {}, looksUp ? std::optional(std::move(question.pattern)) : std::nullopt};
  FactRef root;
  bool whole = true;
  const auto evaluate = [&] {
    wake();
    root = memos_.hold(goal, question.parameters);
    use.number = memos_.numberOf(root);
    whole = inquiry.search(rules_.compiled(), goal.reach, use, question.parameters);
  };
  // No memo keeps a cut, so that it is told to the asker whose answers it cuts.
  if (goal.reach.asks && evaluator.isCutShort()) flush();
  goal.reach.asks ? attemptWithoutFailingMemos(evaluate) : attempt(evaluate);
  finish([&] {
    const bool keeps = read(use) && whole && goal.reach.keeps && !evaluator.isCutShort();
    if (keeps) memos_.remember(root);
    return keeps;
  });
  tidy();
}

void Questions::explore(std::optional<rete::Goal> goal, const std::function<void()>& look) {
  if (goal) prepared(std::move(*goal));
  catchUp([this] { world_.evaluator.wakeAll(); });
  attemptWithoutFailingMemos(look);
  trail_.undo();
}

void Questions::list(const Selection& selection, const std::function<bool()>& read) {
  const auto& onDemand = rules_.compiled().onDemand;
  if (onDemand.empty()) return finish(read);
  std::vector<FactRef> roots;
  attemptWithoutFailingMemos([&] {
    world_.evaluator.wakeAll();
    roots = memos_.hold(selection);
    world_.evaluator.propagate();
  });
  finish([&] {
    if (!read()) return false;
    for (const FactRef root : roots) memos_.remember(root);
    return std::ranges::none_of(onDemand, [](const auto& entry) { return entry.second.policy == MemoPolicy::None; });
  });
  tidy();
}

Questions::Standing Questions::open(rete::Question question, const std::function<void(const Reader::Use&)>& opened) {
  const rete::CompiledGoal& goal = prepared(std::move(question.goal));
  Standing standing{.temporal = goal.temporal};
  try {
    attemptWithoutFailingMemos([&] {
      standing.roots = {memos_.hold(goal, question.parameters)};
      world_.evaluator.propagate();
    });
    standing.use = {goal.answers, memos_.numberOf(standing.roots[0])};
    finish([&] {
      opened(*standing.use);
      return true;
    });
  } catch (...) {
    close({.use = Reader::Use{goal.answers}});
    throw;
  }
  return standing;
}

Questions::Standing Questions::open(const Selection& selection) {
  Standing standing;
  attemptWithoutFailingMemos([&] {
    world_.evaluator.wakeAll();
    standing.roots = memos_.hold(selection);
    world_.evaluator.propagate();
  });
  trail_.keep();
  ++openListings_;
  return standing;
}

void Questions::close(const Standing& standing, bool keeps) {
  catchUp([this] { world_.evaluator.wakeAll(); });
  evict([&] {
    for (const FactRef root : standing.roots) keeps ? memos_.remember(root) : memos_.release(root);
  });
  if (!standing.use) {
    --openListings_;
    return tidy();
  }
  const auto isClosed = [&](const rete::Goal& goal) {
    return goal.relation == standing.use->answers.relation && !memos_.isUsed(goal);
  };
  if (std::ranges::any_of(rules_.sources().goals, isClosed)) install(rules_.withGoal({}, isClosed));
}

void Questions::prepare(bool changesRules) {
  if (changesRules) flush();
  if (openListings_ != 0) world_.evaluator.wakeAll();
}

void Questions::disownFaults() {
  if (memos_.size() == 0 || !world_.evaluator.hasFaults()) return;
  world_.evaluator.wakeAll();
  memos_.flushAll();
  world_.evaluator.propagate();
}

void Questions::tidy() {
  if (world_.evaluator.backlog() > kLongestBacklog || memos_.overBudget()) {
    catchUp([this] { world_.evaluator.wakeAll(); });
  }
  while (memos_.overBudget()) evict([this] { memos_.flushOldest(); });
}

}  // namespace retex::txn
