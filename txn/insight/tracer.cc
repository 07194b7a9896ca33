#include "txn/insight/tracer.h"

#include <algorithm>

#include "rete/network/network.h"
#include "txn/insight/rollback_log.h"
#include "txn/insight/written_steps.h"
#include "txn/outside/call_text.h"

namespace retex::txn {
namespace {

bool changesFacts(const Action& action) {
  return action.kind == rete::Step::Kind::Insert || action.kind == rete::Step::Kind::Delete;
}

}  // namespace

Tracer::Tracer(Instances& instances, const RuleBase& rules) : instances_(instances), rules_(rules) {
  compareTokens();
  counter_.reset();
  trace_ = {};
  work_ = kWorkPerCommit;
  changed_ = true;
}

std::vector<TokenCounter::Tokens> Tracer::compareTokens() {
  // Tables that no rule uses may be dropped between commits, so a counter lasts for one.
  if (!counter_ || compiled_ != rules_.shared()) {
    compiled_ = rules_.shared();
    counter_ = std::make_unique<TokenCounter>(instances_, *compiled_);
  }
  std::uint64_t work = kWorkPerCommit;  // The same each time, or a count that is given up would seem to change.
  std::vector<TokenCounter::Tokens> tokens = counter_->count(kComparedTokens, work);
  work_ -= std::min(work_, kWorkPerCommit - work);
  std::map<std::string, TokenCounter::Tokens> before = std::exchange(last_, {});
  for (std::size_t node = 0; node < tokens.size(); ++node) {
    if (counter_->countsInstances(node)) continue;
    const std::string& signature = compiled_->network->graph()[node].signature;
    TokenCounter::Tokens& now = last_[signature] = tokens[node];
    std::ranges::sort(now.sample);
    addDifference(Kind::Lost, node, before[signature], now);
    addDifference(Kind::Gained, node, now, before[signature]);
  }
  changed_ = false;
  return tokens;
}

void Tracer::addDifference(Kind kind, std::size_t node, const TokenCounter::Tokens& has,
                           const TokenCounter::Tokens& lacks) {
  constexpr std::size_t kMostLines = 5;
  Trace::Event event{kind, node, has.count > lacks.count && !(has.more && lacks.more) ? has.count - lacks.count : 0};
  if (std::max(has.count, lacks.count) <= kComparedTokens) {
    std::vector<std::string> lines;
    std::ranges::set_difference(has.sample, lacks.sample, std::back_inserter(lines));
    event.count = lines.size();
    lines.resize(std::min(lines.size(), kMostLines));
    for (const std::string& line : lines) event.text += (event.text.empty() ? "" : "\n") + line;
  }
  if (event.count != 0) trace_.events.push_back(std::move(event));
}

bool Tracer::isFull() {
  trace_.cutShort = trace_.cutShort || trace_.events.size() >= kMostEvents;
  return trace_.cutShort;
}

void Tracer::onRest() {
  if (!isFull()) addCalls({});
  if (changed_ && work_ > 0 && !isFull()) compareTokens();
}

void Tracer::add(Kind kind, const Script& script, std::size_t step, const Values& bindings) {
  if (step < script.steps.size() && rete::isHeld(script.steps[step].step->name)) return;
  const rete::Terms& terms = instances_.world.terms;
  std::string text;
  for (const Action& action : step < script.steps.size() ? std::span(script.steps).subspan(step, 1) : script.head) {
    if (isWritten(action)) text += (text.empty() ? "" : ", ") + show(terms, action, bindings, rules_.compiled());
  }
  trace_.events.push_back({kind, script.rule->nodes[step], 1, std::move(text)});
}

/// Calls are told as they really happen, since a search may only suppose one and a repair may keep one.
void Tracer::addCalls(std::optional<std::size_t> asking) {
  const std::vector<CallEvent>& calls = instances_.outside.report().calls;
  if (callsSeen_ >= calls.size() || !rules_.compiled().network) return;  // There is none before the first rules.
  const rete::Network& network = *rules_.compiled().network;
  for (; callsSeen_ < calls.size(); ++callsSeen_) {
    const auto& [kind, call] = calls[callsSeen_];
    if (kind == CallEvent::Kind::Undone) {
      const auto caller = callers_.extract(call.id);
      const std::optional<std::size_t> node = caller.empty() ? std::nullopt : network.find(caller.mapped());
      if (node) trace_.events.push_back({Kind::Undone, *node, 1, withoutStop(call)});
    } else if (asking && kind != CallEvent::Kind::Refused) {
      callers_[call.id] = network.graph()[*asking].signature;
      trace_.events.push_back({Kind::Applied, *asking, 1, withoutStop(call)});
    }
  }
}

void Tracer::onStep(Move move, const Script& script, std::size_t step, const Values& bindings) {
  changed_ = changed_ || (step > 0 && move != Move::Calls && changesFacts(script.steps[step - 1]));
  if (isFull()) return;
  addCalls(move == Move::Calls ? std::optional(script.rule->nodes[step]) : std::nullopt);
  if (move == Move::Begins) firstStep_ = step;
  const Action* before = step > firstStep_ ? &script.steps[step - 1] : nullptr;
  if (move == Move::Reaches) {
    lastReached_ = step;
    if (before != nullptr && before->kind != rete::Step::Kind::External) {
      add(changesFacts(*before) ? Kind::Applied : Kind::Passed, script, step - 1, bindings);
    }
    onRest();
  } else if (move == Move::Leaves) {
    if (std::exchange(lastReached_, std::nullopt) == step) add(Kind::Failed, script, step, bindings);
    if (before != nullptr && changesFacts(*before)) add(Kind::Undone, script, step - 1, bindings);
  }
}

void Tracer::onInstance(Fate fate, InstanceId id) {
  changed_ = true;
  if (fate == Fate::LosesRule || isFull()) return;
  addCalls({});
  const Instance& instance = instances_[id];
  const Script& script = instances_.scriptOf(id);
  const std::size_t end = script.steps.size();
  if (fate != Fate::RollsBack) {
    if (!instance.paused()) add(fate == Fate::Holds ? Kind::Held : Kind::Settled, script, end, instance.bindings);
    return;
  }
  add(Kind::RolledBack, script, findCause(instances_, conditions_, id).step, instance.bindings);
  if (!instance.paused()) add(Kind::Lost, script, end, instance.bindings);
  for (std::size_t step = instances_.stepsInForce(id).size(); step-- > 0;) {
    if (changesFacts(script.steps[step])) add(Kind::Undone, script, step, instance.bindings);
  }
}

Trace Tracer::finish(const Commit& commit) {
  // A refused commit may have run under rules that are gone again.
  const bool sameRules = !counter_ || compiled_ == rules_.shared();
  if (!commit.accepted() && !sameRules) trace_ = {};
  callsSeen_ = std::min(callsSeen_, commit.calls.size());
  addCalls({});
  const std::size_t events = trace_.events.size();
  std::vector<TokenCounter::Tokens> tokens = compareTokens();
  if (!commit.accepted()) trace_.events.resize(events);
  trace_.outline = counter_->outlineWith(std::move(tokens));
  counter_.reset();
  work_ = kWorkPerCommit;
  changed_ = true;
  callsSeen_ = 0;
  return std::exchange(trace_, {});
}

}  // namespace retex::txn
