#include "txn/instances/outside.h"

#include <fmt/format.h>

#include "rete/program/functor.h"

namespace retex::txn {
namespace {

/// The text of the exception that is being handled.
std::string currentCause() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an unknown exception";
  }
}

std::string withoutStop(const Call& call) {
  std::string text = call.toString();
  text.pop_back();
  return text;
}

}  // namespace

void Outside::registerTransition(std::string name, std::shared_ptr<Transition> transition) {
  if (!transition) throw Error(fmt::format("the transition for '{}' is null", name));
  if (transitions_.contains(name)) throw Error(fmt::format("'{}' has a transition already", name));
  transitions_.emplace(std::move(name), std::move(transition));
}

void Outside::begin(Commit& report) {
  report_ = &report;
  made_.clear();
  takenBack_.clear();
}

Transition* Outside::transitionFor(const std::string& name) const {
  const auto found = transitions_.find(name);
  return found == transitions_.end() ? default_.get() : found->second.get();
}

Call Outside::describe(const CallRecord& record) const {
  Call call{.id = record.id, .name = std::string(terms_.text(terms_.compoundName(record.call)))};
  for (const Term input : terms_.arguments(record.call)) call.inputs.push_back(terms_.toValue(input));
  for (const Term output : record.outputs ? terms_.arguments(record.outputs) : Tuple()) {
    call.outputs.push_back(terms_.toValue(output));
  }
  return call;
}

CallRecord Outside::apply(const rete::Declaration& external, Term call) {
  CallRecord record{call, {}, ++lastId_};
  Call request = describe(record);
  for (const rete::Column& column : external.columns) {
    if (column.output) request.outputTypes.emplace_back(rete::typeName(column.type));
  }
  Transition* transition = transitionFor(request.name);
  if (transition == nullptr) throw rete::EvaluationError(fmt::format("no transition performs '{}'", request.name));
  Outputs outputs;
  try {
    outputs = transition->apply(request);
  } catch (...) {
    throw rete::EvaluationError(fmt::format("{} failed: {}", withoutStop(request), currentCause()));
  }
  if (!outputs) {
    report_->calls.push_back({CallEvent::Kind::Refused, std::move(request)});
    return record;
  }
  ++applied_;
  request.outputs = std::move(*outputs);
  report_->calls.push_back({CallEvent::Kind::Applied, request});
  try {
    record.outputs = internOutputs(external, request);
    made_.emplace(record.id, record);
  } catch (...) {
    rollBack(std::move(request));
    throw;
  }
  return record;
}

Term Outside::internOutputs(const rete::Declaration& external, const Call& call) {
  Values outputs;
  bool fits = call.outputs.size() == call.outputTypes.size();
  for (const rete::Column& column : external.columns) {
    if (!column.output || !fits) continue;
    outputs.push_back(rete::conform(terms_, terms_.intern(call.outputs[outputs.size()]), column.type));
    fits = static_cast<bool>(outputs.back());
  }
  if (!fits)
    throw rete::EvaluationError(
        fmt::format("the outputs of {} do not fit {}", withoutStop(call), external.signature()));
  return terms_.compound(terms_.string(call.name), view(outputs));
}

void Outside::undo(const CallRecord& record) {
  if (made_.erase(record.id) == 0) takenBack_.emplace(record.id, record);
  rollBack(describe(record));
}

void Outside::rollBack(Call call) {
  ++undone_;
  try {
    if (Transition* transition = transitionFor(call.name)) transition->rollback(call);
  } catch (...) {
    warn(fmt::format("undoing {} failed: {}", withoutStop(call), currentCause()));
  }
  report_->calls.push_back({CallEvent::Kind::Undone, std::move(call)});
}

std::vector<Outside::Remade> Outside::restore(const rete::Schema& schema) {
  while (!made_.empty()) undo(CallRecord(made_.rbegin()->second));
  std::vector<Remade> remade;
  for (const auto& [id, before] : std::exchange(takenBack_, {})) remade.push_back(makeAgain(schema, before));
  return remade;
}

Outside::Remade Outside::makeAgain(const rete::Schema& schema, const CallRecord& before) {
  try {
    const CallRecord after = apply(*schema.find(terms_.text(terms_.compoundName(before.call))), before.call);
    if (!after.outputs || after.sameAs(before)) return {before, after};
    undo(after);
    return {before, std::nullopt};
  } catch (const std::runtime_error& error) {
    warn(fmt::format("a call could not be made again, and counts as revoked: {}", error.what()));
    return {before, CallRecord{before.call}};
  }
}

void Outside::warn(std::string message) { report_->warnings.push_back(rete::Place().warning(std::move(message))); }

}  // namespace retex::txn
