#include "txn/log/recorder.h"

#include <fmt/format.h>

#include "txn/history/keep.h"
#include "txn/log/format.h"

namespace retex::txn {
namespace {

unsigned flagIf(bool condition, unsigned flag) { return condition ? flag : 0; }

}  // namespace

unsigned factFlags(const rete::RowState& state) {
  return flagIf(state.pushed, format::kPushed) | flagIf(state.concluded, format::kConcluded) |
         flagIf(state.suppressed && (state.visible || state.supported()), format::kSuppressed);
}

void Recorder::begin(std::uint64_t entry) {
  if (out_.size() >= kRecordBytes) {
    records_.push_back(out_.take());
    relation_ = nullptr;
  }
  out_.number(entry);
  ++census_.entries;
}

std::vector<std::string> Recorder::take() {
  if (out_.size() != 0) records_.push_back(out_.take());
  relation_ = nullptr;
  return std::exchange(records_, {});
}

void Recorder::recordCommit() {
  // Terms may be collected between two commits, and their numbers used again.
  if (out_.size() != 0) records_.push_back(out_.take());
  relation_ = nullptr;
  recordCourse();
  for (const rete::Table* table : world_.store.changedTables()) {
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
      const unsigned old = factFlags(before);
      const unsigned flags = factFlags(table->state(row));
      const FactRef fact{table->id(), row};
      if (flags == old && world_.copies.extraOf(fact) == world_.copies.extraBefore(fact)) return;
      census_.facts = census_.facts + flagIf(flags != 0, 1) - flagIf(old != 0, 1);
      recordFact(*table, row, flags);
    });
  }
  recordTimes(false);
  engine_.scheduler().instances().findChanges(changed_, destroyed_);
  for (const std::uint64_t serial : destroyed_) {
    begin(format::kInstanceGone);
    out_.number(serial);
  }
  for (const InstanceId id : changed_) recordInstance(id);
  reset(changed_);
  reset(destroyed_);
}

void Recorder::recordAll(const Receipts& receipts) {
  census_ = {};
  recordCourse();
  world_.store.forEachTable([this](const rete::Table& table) {
    for (rete::RowId row = 0; row < table.rows().size(); ++row) {
      const unsigned flags = factFlags(table.state(row));
      if (flags == 0) continue;
      ++census_.facts;
      recordFact(table, row, flags);
    }
  });
  recordTimes(true);
  for (const InstanceId id : engine_.scheduler().instances().all()) recordInstance(id);
  for (const Receipt& receipt : receipts.all()) recordReceipt(receipt);
}

void Recorder::recordCourse() {
  const Committer::Course& course = engine_.course();
  begin(format::kCommit);
  out_.number(course.commits);
  out_.number(unixMillisNow());
  out_.number(engine_.scheduler().instances().outside.lastId());
  out_.number(course.notices.size());
  for (const Notice& notice : course.notices) {
    out_.number(static_cast<std::uint64_t>(notice.kind));
    out_.term(notice.call);
    out_.number(notice.application);
  }
}

void Recorder::recordFact(const rete::Table& table, rete::RowId row, unsigned flags) {
  if (relation_ != &table || out_.size() >= kRecordBytes) {
    begin(format::kRelation);
    out_.text(table.name());
    out_.number(table.rows().arity());
    out_.term(table.predicate());
    relation_ = &table;
  }
  const std::uint64_t extra = world_.copies.extraOf({table.id(), row});
  out_.number(format::kFact + flags + flagIf(extra != 0, format::kCopied));
  ++census_.entries;
  for (const Term term : table.rows().tuple(row)) out_.term(term);
  if (extra != 0) out_.number(extra);
}

/// `now` in a plain rule is the one thing that a run from scratch does not derive again.
void Recorder::recordTimes(bool all) {
  for (const rete::KeyedNode& node : engine_.rules().compiled().circuit.keyedNodes) {
    if (node.step.kind != rete::Step::Kind::Now) continue;
    const rete::Table& results = *world_.store.relation(node.results(), node.keySize + 1);
    const auto record = [&](rete::RowId row, const rete::RowState& before) {
      if (before.visible == results.state(row).visible) return;
      begin(before.visible ? format::kTimeGone : format::kTime);
      out_.term(world_.terms.string(node.signature));
      out_.tuple(results.rows().tuple(row));
    };
    if (!all) results.forEachChange(record);
    for (rete::RowId row = 0; all && row < results.rows().size(); ++row) record(row, {});
  }
}

void Recorder::recordInstance(InstanceId id) {
  const Instances& instances = engine_.scheduler().instances();
  const Instance& instance = instances[id];
  const Script& script = instances.scriptOf(id);
  begin(format::kInstance);
  out_.number(instance.serial);
  out_.term(script.family);
  out_.number(script.fingerprint);
  out_.tuple(script.keys->rows().tuple(instance.key.row));
  out_.number(flagIf(instance.holding, format::kHolding) | flagIf(instance.attempted, format::kAttempted) |
              flagIf(instance.awaits != 0, format::kToSettle));
  out_.number(instance.age + 1);
  recordCalls(instance.answers);
  if (!instance.holding) return;
  recordCalls(instance.calls);
  out_.number(instance.sequence);
  out_.number(instance.resumeAt);
  out_.tuple(view(instance.bindings));
  out_.number(instance.effects.size());
  for (const EffectId effect : instance.effects) {
    const Ledger::Standing standing = instances.ledger.standingOf(effect);
    out_.number(flagIf(standing.gone, format::kGone) | flagIf(standing.tookPush, format::kTookPush));
    out_.number(standing.time);
    out_.number(standing.takenAt);
  }
}

void Recorder::recordCalls(const std::vector<CallRecord>& calls) {
  out_.number(calls.size());
  for (const CallRecord& record : calls) {
    out_.number(flagIf(record.async, format::kAsync) | flagIf(record.pending, format::kPending));
    out_.number(record.id);
    out_.term(record.call);
    out_.term(record.outputs);
  }
}

void Recorder::recordReceipt(const Receipt& receipt) {
  begin(format::kReceipt);
  out_.text(receipt.id);
  out_.number(receipt.fingerprint);
  out_.number(receipt.commit);
}

std::string Recorder::rules() const {
  const rete::Sources& sources = engine_.rules().sources();
  ByteWriter out;
  out.number(sources.programs.size());
  for (const auto& program : sources.programs) {
    out.text(program->name);
    out.number(program->files->size());
    for (const auto& [path, bytes] : *program->files) {
      out.text(path);
      out.text(bytes);
    }
  }
  std::string retained;
  for (const rete::Declaration& relation : sources.retained)
    retained += fmt::format("@relation {} .\n", relation.written());
  out.text(retained);
  return out.takeBytes();
}

}  // namespace retex::txn
