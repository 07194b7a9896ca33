#include "txn/history/past_engine.h"

#include "txn/history/fact_changes.h"
#include "txn/log/restorer.h"

namespace retex::txn {
namespace {

Options withMemo(Options options, std::optional<MemoPolicy> memo) {
  options.memo = memo;
  options.rememberedRollbacks = 0;
  options.threads = 1;
  return options;
}

bool readsStated(std::span<const rete::Step> steps) {
  return std::ranges::any_of(steps, [](const rete::Step& step) { return step.stated || readsStated(step.body); });
}

}  // namespace

PastEngine::PastEngine(Options options, std::string_view rules, SpanReader& spans)
    : engine_(withMemo(std::move(options), PastRules::decode(rules).memo)), spans_(spans) {
  engine_.rules().setTense(rete::Tense::Past);
  Receipts receipts(1);
  engine_.restore([&] {
    Restorer(engine_, receipts).readRules(PastRules::decode(rules).rules);
    return Committer::Course();
  });
  readsStatedTriples_ = std::ranges::any_of(engine_.rules().compiled().plainRules,
                                            [](const rete::CheckedRule& rule) { return readsStated(rule.body); });
  world_.evaluator.consult([this](FactRef question) {
    const auto [relation, pattern] = askedBy(world_.store, question);
    fetch(relation, view(pattern));
  });
}

/// `pushed` marks the facts that have their support from the history.
void PastEngine::set(FactRef fact, std::uint64_t copies) {
  if (const std::uint64_t extra = std::max<std::uint64_t>(copies, 1) - 1; extra != world_.copies.extraOf(fact)) {
    world_.copies.setExtra(fact, extra);
  }
  if ((world_.store.state(fact).pushed != 0) == (copies != 0)) return;
  world_.store.edit(fact).pushed = copies != 0 ? 1 : 0;
  world_.evaluator.addSupport(fact, copies != 0 ? 1 : -1);
}

void PastEngine::fetch(std::string_view relation, Tuple pattern) {
  const rete::Relation table = world_.store.relation(relation, pattern.size());
  for (const auto& [values, copies] : spans_.match(world_.terms, relation, pattern, commit_)) {
    world_.budget.tick();
    set(world_.store.intern(table, view(values)), copies);
  }
}

void PastEngine::fetchUnasked() {
  engine_.replay(commit_, [this] {
    fetch(rete::kHiddenNodes, view(Values(1)));
    if (readsStatedTriples_) fetch({}, view(Values(3)));
    keepsFacts_ = !world_.store.changedTables().empty();
  });
}

void PastEngine::forget() {
  engine_.replay(commit_, [this] {
    world_.evaluator.wakeAll();
    world_.store.forEachTable([this](const rete::Table& table) {
      for (rete::RowId row = 0; row < table.rows().size(); ++row) set({table.id(), row}, 0);
    });
  });
}

void PastEngine::query(std::int64_t commit, std::string_view goal, const RowVisitor& visit,
                       const QueryOptions& options) {
  if (std::exchange(keepsFacts_, false)) forget();
  commit_ = commit;
  fetchUnasked();
  engine_.inspector().query(goal, visit, options);
}

void PastEngine::watch(std::int64_t commit, std::string_view goal, Listener listener) {
  commit_ = commit;
  fetchUnasked();
  engine_.watch(goal, std::move(listener));
}

void PastEngine::replay(std::int64_t commit, std::span<const std::string> bodies) {
  commit_ = commit;
  engine_.replay(commit, [&] {
    for (const std::string& body : bodies) {
      readFactChanges(world_.terms, body, [this](const FactChange& change) {
        set(world_.store.intern(world_.store.relation(change.relation, change.values.size()), change.values),
            change.copies);
      });
    }
  });
}

}  // namespace retex::txn
