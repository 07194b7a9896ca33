#include "txn/outside/transitions.h"

#include <fmt/format.h>

#include "rete/program/functor.h"
#include "retex/error.h"
#include "txn/outside/call_text.h"

namespace retex::txn {

void Transitions::add(std::string name, std::shared_ptr<Transition> transition) {
  if (!transition) throw Error(fmt::format("the transition for '{}' is null", name));
  if (named_.contains(name)) throw Error(fmt::format("'{}' has a transition already", name));
  named_.emplace(std::move(name), std::move(transition));
}

Transition* Transitions::find(const std::string& name) const {
  const auto found = named_.find(name);
  return found == named_.end() ? default_.get() : found->second.get();
}

Courier::Reply Transitions::apply(const Call& call, const Context& /*context*/) {
  Transition* transition = find(call.name);
  if (transition == nullptr) throw rete::EvaluationError(fmt::format("no transition performs '{}'", call.name));
  try {
    Outputs outputs = transition->apply(call);
    return outputs ? Reply{Reply::Kind::Passed, std::move(*outputs)} : Reply{Reply::Kind::Refused};
  } catch (...) {
    throw rete::EvaluationError(fmt::format("{} failed: {}", withoutStop(call), currentCause()));
  }
}

void Transitions::undo(const Call& call, const Context& /*context*/) {
  if (Transition* transition = find(call.name)) transition->rollback(call);
}

}  // namespace retex::txn
