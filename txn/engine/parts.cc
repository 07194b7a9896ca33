#include "txn/engine/parts.h"

#include <malloc.h>
#include <algorithm>
#include <utility>

#include "txn/engine/undo_if_thrown.h"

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

Parts::Busy::Busy(Parts& parts) : busy_(parts.busy_) {
  if (std::exchange(busy_, true)) throw Error("a callback cannot commit, query or subscribe");
}

Parts::Parts(Options options)
    : world({options.maxSteps, options.maxMemory, std::move(options.progress)}, options.threads),
      scheduler(world, startedWith(trail, world)),
      rules(world, scheduler, options),
      questions(world, trail, rules, options.memoBudget, [this] { dropUnusedTables(); }),
      rollbacks(scheduler.instances(), options.rememberedRollbacks, course.commits),
      collectAt_(kFirstCollection) {
  trail.add(rules);
  trail.add(timeline);
  scheduler.instances().linear.configure(options.threads, options.seed);
  if (options.profile) world.budget.startProfiling();
  if (options.rememberedRollbacks == 0) return;
  trail.add(rollbacks);
  scheduler.instances().witnesses.push_back(&rollbacks);
}

void Parts::inspect(const std::function<void()>& look) {
  const Busy busy(*this);
  world.budget.start();
  undoIfThrown(trail, [&] { look(); });
  trail.undo();
  collectGarbageIfDue();
}

void Parts::dropUnusedTables() {
  world.store.dropEmptyTables(
      [this](const rete::Table& table) { return world.evaluator.uses(table) || scheduler.uses(table); });
}

void Parts::putOffCollection() { collectAt_ = std::max(collectAt_, 2 * world.terms.size()); }

void Parts::collectGarbageIfDue(bool afterRefusal) {
  // A first load leaves no garbage worth the time. A refused one may leave nothing else.
  if (course.commits == 1 && !afterRefusal) putOffCollection();
  if (world.terms.size() >= collectAt_) collectGarbage();
  if (afterRefusal) malloc_trim(0);
}

void Parts::collectGarbage() {
  dropUnusedTables();
  world.evaluator.tidy();
  std::size_t rows = 0;
  world.store.forEachTable([&](const rete::Table& table) { rows += table.rows().size(); });
  world.terms.collect([this](const rete::Terms::Marker& mark) {
    world.store.markTerms(mark);
    world.evaluator.markTerms(mark);
    rules.markTerms(mark);
    rollbacks.markTerms(mark);
    scheduler.instances().markTerms(mark);
    for (const Notice& notice : course.notices) mark(notice.call);
  });
  collectAt_ = 2 * world.terms.size() + rows / 8 + kFirstCollection;
}

}  // namespace retex::txn
