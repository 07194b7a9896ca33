#include "txn/outside/outside.h"

#include <fmt/format.h>

#include "rete/program/functor.h"
#include "txn/outside/call_text.h"

namespace retex::txn {
namespace {

using Said = Courier::Reply::Kind;

std::string misfitOf(const rete::Declaration& external, const Call& call) {
  return fmt::format("the outputs of {} do not fit {}", withoutStop(call), external.signature());
}

}  // namespace

void Outside::begin(Commit& report) {
  report_ = &report;
  made_.clear();
  takenBack_.clear();
}

Call Outside::describe(const CallRecord& record) const {
  Call call{.id = record.id, .name = std::string(terms_.text(terms_.compoundName(record.call)))};
  for (const Term input : terms_.arguments(record.call)) call.inputs.push_back(terms_.toValue(input));
  for (const Term output : record.outputs ? terms_.arguments(record.outputs) : Tuple()) {
    call.outputs.push_back(terms_.toValue(output));
  }
  return call;
}

Call Outside::request(const rete::Declaration& external, const CallRecord& record) const {
  Call call = describe(record);
  for (const rete::Column& column : external.columns) {
    if (column.output) call.outputTypes.emplace_back(rete::typeName(column.type));
  }
  return call;
}

Courier::Context Outside::contextOf(std::uint64_t id, bool async, std::uint64_t previous) const {
  if (previous != 0) return {async, [previous] { return std::vector{previous}; }};
  return {async, [this, id] { return beneath_(id); }};
}

Term Outside::termOf(const Call& call) { return terms_.intern(Value::compound(call.name, call.inputs)); }

Term Outside::obstacleTo(Term call) { return obstacleTerm(courier_->obstacleTo(describe({call}))); }

Outside::Answer Outside::apply(const rete::Declaration& external, Term call, std::uint64_t previous) {
  CallRecord record{call, {}, ++lastId_, external.async};
  Call asked = request(external, record);
  Courier::Reply reply = courier_->apply(asked, contextOf(record.id, external.async, previous));
  switch (reply.kind) {
    case Said::Passed:
      asked.outputs = std::move(reply.outputs);
      return pass(external, record, std::move(asked), previous);
    case Said::Refused:
      report_->calls.push_back({CallEvent::Kind::Refused, std::move(asked)});
      return {record};
    case Said::Pending:
      record.pending = true;
      made_.emplace(record.id, record);
      report_->calls.push_back({CallEvent::Kind::Started, std::move(asked)});
      return {record};
    case Said::Unknown:
      return giveUp(record, asked, reply.cause, previous);
    case Said::NeedsOutputs:
      report_->calls.push_back({CallEvent::Kind::NeedsOutputs, std::move(asked)});
      break;
    case Said::Blocked:
      break;
  }
  return {record, terms_.string(reply.cause)};
}

Outside::Answer Outside::pass(const rete::Declaration& external, CallRecord record, Call call, std::uint64_t previous) {
  ++totals.applied;
  try {
    report_->calls.push_back({CallEvent::Kind::Applied, call});
    record.outputs = internOutputs(external, call);
    if (!record.outputs && !isRemote()) throw rete::EvaluationError(misfitOf(external, call));
    if (record.outputs) made_.emplace(record.id, record);
  } catch (...) {
    rollBack(std::move(call), record.async, previous);
    throw;
  }
  if (record.outputs) return {record};
  // One worker's mistake must not refuse the commits of every client.
  courier_->reject(call, misfitOf(external, call));
  return giveUp(record, call, misfitOf(external, call), previous);
}

Outside::Answer Outside::giveUp(const CallRecord& record, const Call& call, const std::string& cause,
                                std::uint64_t previous) {
  rollBack(call, record.async, previous);
  warn(fmt::format("{} is undone, and will be tried again: {}", withoutStop(call), cause));
  return {record, terms_.string(courier_->obstacleTo(call))};
}

Term Outside::internOutputs(const rete::Declaration& external, const Call& call) {
  if (std::ssize(call.outputs) != std::ranges::count(external.columns, true, &rete::Column::output)) return {};
  Values outputs;
  for (const rete::Column& column : external.columns) {
    if (!column.output) continue;
    outputs.push_back(rete::conform(terms_, terms_.intern(call.outputs[outputs.size()]), column.type));
    if (!outputs.back()) return {};
  }
  return terms_.compound(terms_.string(call.name), view(outputs));
}

Term Outside::acceptOutputs(const rete::Declaration& external, const Call& answered) {
  const Term outputs = internOutputs(external, answered);
  if (!outputs) courier_->reject(answered, misfitOf(external, answered));
  return outputs;
}

void Outside::noteAnswer(const CallRecord& record) {
  totals.applied += record.outputs ? 1 : 0;
  report_->calls.push_back({record.outputs ? CallEvent::Kind::Applied : CallEvent::Kind::Refused, describe(record)});
}

void Outside::undo(const CallRecord& record, std::uint64_t previous) {
  if (made_.erase(record.id) == 0) takenBack_.emplace(record.id, record);
  rollBack(describe(record), record.async, previous);
}

void Outside::rollBack(Call call, bool async, std::uint64_t previous) {
  ++totals.undone;
  try {
    courier_->undo(call, contextOf(call.id, async, previous));
  } catch (...) {
    warn(fmt::format("undoing {} failed: {}", withoutStop(call), currentCause()));
  }
  report_->calls.push_back({CallEvent::Kind::Undone, std::move(call)});
}

std::vector<Outside::Remade> Outside::restore(const rete::Schema& schema) {
  // Which of these rests on which went with the refused state, so each follows the one after it.
  while (!made_.empty()) {
    const CallRecord newest = made_.rbegin()->second;
    undo(newest, made_.size() == 1 ? 0 : std::next(made_.rbegin())->first);
  }
  std::vector<Remade> remade;
  for (const auto& [id, before] : std::exchange(takenBack_, {})) {
    if (!courier_->retractUndo(id)) {
      remade.push_back(makeAgain(schema, before));
      continue;
    }
    --totals.undone;
    std::erase_if(report_->calls, [call = id](const CallEvent& event) { return event.call.id == call; });
  }
  return remade;
}

Outside::Remade Outside::makeAgain(const rete::Schema& schema, const CallRecord& before) {
  try {
    const auto [after, obstacle] = apply(*schema.find(terms_.text(terms_.compoundName(before.call))), before.call, 0);
    if (obstacle) return {before, std::nullopt};
    if (after.sameAs(before) || (!after.outputs && !after.pending)) return {before, after};
    undo(after, 0);
    return {before, std::nullopt};
  } catch (const std::runtime_error& error) {
    warn(fmt::format("a call could not be made again, and counts as revoked: {}", error.what()));
    return {before, CallRecord{before.call}};
  }
}

void Outside::warn(std::string message) { report_->warnings.push_back(rete::Place().warning(std::move(message))); }

}  // namespace retex::txn
