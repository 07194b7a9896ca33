#include "retex/engine.h"

#include "txn/engine/committer.h"
#include "txn/insight/profile.h"

namespace retex {

class Engine::State : public txn::Committer {
 public:
  using Committer::Committer;
};

Engine::Engine(Options options) : state_(std::make_unique<State>(std::move(options))) {}
Engine::Engine(Engine&&) noexcept = default;
Engine& Engine::operator=(Engine&&) noexcept = default;
Engine::~Engine() = default;

void Engine::registerBuiltin(Builtin builtin) { state_->rules().registerBuiltin(std::move(builtin)); }

void Engine::registerTransition(std::string name, std::shared_ptr<Transition> transition) {
  state_->scheduler().instances().outside.transitions().add(std::move(name), std::move(transition));
}

void Engine::setDefaultTransition(std::shared_ptr<Transition> transition) {
  state_->scheduler().instances().outside.transitions().setDefault(std::move(transition));
}

Commit Engine::commit(const Batch& batch) { return state_->commit(batch); }

void Engine::forEachFact(const Selection& selection, const RowVisitor& visit) const {
  state_->inspector().forEachFact(selection, visit);
}

std::vector<Fact> Engine::facts(const Selection& selection) const {
  std::vector<Fact> found;
  forEachFact(selection, [&](const RowView& row) { found.push_back(row.toFact()); });
  return found;
}

std::uint64_t Engine::count(const Selection& selection) const { return state_->inspector().count(selection); }

void Engine::query(std::string_view goal, const RowVisitor& visit) { state_->inspector().query(goal, visit); }

void Engine::query(std::string_view goal, const QueryOptions& options, const RowVisitor& visit) {
  state_->inspector().query(goal, visit, options);
}

Columns Engine::columns(std::string_view goal) const { return state_->rules().columnsOf(state_->rules().read(goal)); }

std::vector<Diagnostic> Engine::contradictions() { return state_->inspector().contradictions(); }

void Engine::flushMemos() { state_->inspector().flushMemos(); }

std::vector<Fact> Engine::query(std::string_view goal) {
  std::vector<Fact> answers;
  query(goal, [&](const RowView& row) { answers.push_back(row.toFact()); });
  return answers;
}

SubscriptionId Engine::subscribe(Selection selection, Listener listener) {
  return state_->subscribe(std::move(selection), std::move(listener));
}

SubscriptionId Engine::watch(std::string_view goal, Listener listener) {
  return state_->watch(goal, std::move(listener));
}

SubscriptionId Engine::watch(std::string_view goal, const WatchOptions& options, Listener listener) {
  return state_->watch(goal, std::move(listener), options);
}

void Engine::unsubscribe(SubscriptionId subscription) { state_->unsubscribe(subscription); }

Fact Engine::parse(const FactLine& line) {
  rete::Terms& terms = state_->world().terms;
  parser::ParsedFact parsed;
  parser::parseFactLine(terms, {}, line, parser::Expect::Anything, parsed);
  Fact fact{parsed.relation, {}};
  for (const rete::Term argument : parsed.arguments) fact.arguments.push_back(terms.toValue(argument));
  return fact;
}

Outline Engine::outline() const { return state_->rules().compiled().outline; }

Explanation Engine::why(const FactInput& fact) { return state_->inspector().why(fact); }

Outline Engine::countTokens() { return state_->inspector().countTokens(); }

void Engine::trace(std::function<void(const Commit&, const Trace&)> listener) { state_->trace(std::move(listener)); }

std::vector<RuleProfile> Engine::profile() const {
  return txn::profileOf(state_->scheduler().instances(), state_->rules().compiled());
}

Stats Engine::stats() const { return state_->stats(); }

}  // namespace retex
