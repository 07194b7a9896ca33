#include "tools/daemon/rpc/replies.h"

#include <fmt/core.h>
#include <google/protobuf/unknown_field_set.h>

#include <string_view>
#include <utility>
#include <vector>

#include "tools/daemon/rpc/limits.h"
#include "tools/wire/facts.h"
#include "tools/wire/reports.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

/// The tag and the length of an item, at most.
constexpr std::size_t kItemFraming = 6;
/// Of the errors of a commit, and of its warnings.
constexpr std::size_t kMaxDiagnosticBytes = std::size_t{256} * 1024;
/// Of a diagnostic's message or line, and of a call in a status.
constexpr std::size_t kMaxQuotedBytes = std::size_t{16} * 1024;

std::size_t encodedSize(const google::protobuf::Message& item) { return item.ByteSizeLong() + kItemFraming; }
std::size_t encodedSize(const std::string& item) { return item.size() + kItemFraming; }

/// Writes items until one would take `bytes` past `most`, and gives how many are left.
template <class Item, class Field, class Write>
std::size_t writeWhileFitting(const std::vector<Item>& items, Field& field, std::size_t& bytes, std::size_t most,
                              const Write& write) {
  for (std::size_t at = 0; at < items.size(); ++at) {
    auto& added = *field.Add();
    write(items[at], added);
    const std::size_t size = encodedSize(added);
    if (bytes + size > most) {
      field.RemoveLast();
      return items.size() - at;
    }
    bytes += size;
  }
  return 0;
}

}  // namespace

void writeBriefly(const Diagnostic& diagnostic, v1::Diagnostic& message) {
  wire::write(diagnostic, message);
  message.set_file(wire::clippedText(diagnostic.file, kMaxQuotedBytes));
  message.set_message(wire::clippedText(diagnostic.message, kMaxQuotedBytes));
  if (message.source_line().size() > kMaxQuotedBytes) message.clear_source_line();
  while (message.details_size() > 0 && message.ByteSizeLong() > kChunkBytes) {
    message.mutable_details()->DeleteSubrange(message.details_size() / 2, (message.details_size() + 1) / 2);
  }
}

void CommitReplyWriter::addChange(bool added, const RowView& row) {
  if (reply_.deltas_truncated()) return;
  auto& facts = added ? *reply_.mutable_added() : *reply_.mutable_removed();
  v1::Fact& fact = *facts.Add();
  wire::write(row, form_, fact);
  if (const std::size_t size = encodedSize(fact); bytes_ + size <= kMaxDeltaBytes) {
    bytes_ += size;
  } else {
    facts.RemoveLast();
    reply_.set_deltas_truncated(true);
  }
}

void CommitReplyWriter::finish(const txn::CommitReply& result, const KeyOf& keyOf) {
  const Commit& commit = result.commit;
  reply_.set_number(commit.number);
  reply_.set_repeated(result.repeated);
  const auto writeCall = [&](const CallEvent& event, v1::CallEvent& message) {
    wire::write(event, event.call.id == 0 ? std::string() : keyOf(event.call.id), message);
  };
  const auto writeLine = [](const std::string& line, std::string& text) { text = wire::validText(line); };
  const std::size_t errors =
      writeWhileFitting(commit.errors, *reply_.mutable_errors(), bytes_, bytes_ + kMaxDiagnosticBytes, writeBriefly);
  const std::size_t warnings = writeWhileFitting(commit.warnings, *reply_.mutable_warnings(), bytes_,
                                                 bytes_ + kMaxDiagnosticBytes, writeBriefly);
  const std::size_t calls = writeWhileFitting(commit.calls, *reply_.mutable_calls(), bytes_, kMaxReplyBytes, writeCall);
  const std::size_t lines =
      writeWhileFitting(commit.printed, *reply_.mutable_printed(), bytes_, kMaxReplyBytes, writeLine);
  if (errors + warnings + calls + lines == 0) return;
  reply_.add_warnings()->set_message(
      fmt::format("the reply is too large, and leaves out {} errors, {} warnings, {} calls and {} printed lines",
                  errors, warnings, calls, lines));
}

void writeStatus(const txn::ServiceStatus& status, const KeyOf& keyOf, v1::StatusReply& reply) {
  const auto brief = [](std::string_view text) { return wire::clippedText(text, kMaxReasonBytes); };
  reply.set_version(RETEX_VERSION);
  reply.set_commit(status.commit);
  reply.set_durable(status.durable);
  reply.set_storage_fault(brief(status.storageFault));
  reply.set_waiting_for(brief(status.waitingFor));
  for (const std::string& name : status.ruleFiles) reply.add_rule_files(brief(name));
  reply.set_rules(status.stats.rules);
  reply.set_facts(status.stats.facts);
  reply.set_holding_instances(status.stats.holdingInstances);
  reply.set_paused_instances(status.stats.pausedInstances);
  reply.set_waiting_instances(status.stats.waitingInstances);
  reply.set_watches(status.watches);
  for (const txn::ServiceStatus::External& external : status.externals) {
    v1::ExternalStatus& added = *reply.add_externals();
    added.set_name(brief(external.name));
    added.set_workers(static_cast<std::uint32_t>(external.workers));
    added.set_open_calls(external.openCalls);
  }
  for (const txn::ServiceStatus::Obstacle& obstacle : status.obstacles) {
    v1::Obstacle& added = *reply.add_obstacles();
    added.set_reason(brief(obstacle.reason));
    added.set_instances(obstacle.instances);
  }
  for (const txn::ServiceStatus::Undo& undo : status.undos) {
    v1::UnfinishedUndo& added = *reply.add_unfinished_undos();
    wire::write(undo.call, keyOf(undo.call.id), *added.mutable_call());
    if (added.call().ByteSizeLong() > kMaxQuotedBytes) {
      added.mutable_call()->clear_inputs();
      added.mutable_call()->clear_outputs();
    }
    added.set_attempts(undo.attempts);
    added.set_reason(brief(undo.reason));
  }
  reply.set_unfinished_undo_count(status.undoCount);
}

std::string encodeAnswer(const RowView& row, v1::FactForm form) {
  v1::Fact fact;
  wire::write(row, form, fact);
  return fact.SerializeAsString();
}

void moveAnswers(std::span<std::string>& answers, google::protobuf::Message& message, int field, std::size_t& bytes) {
  google::protobuf::UnknownFieldSet& encoded = *message.GetReflection()->MutableUnknownFields(&message);
  for (; !answers.empty(); answers = answers.subspan(1)) {
    const std::size_t size = encodedSize(answers.front());
    if (bytes > 0 && bytes + size > kChunkBytes) return;
    bytes += size;
    *encoded.AddLengthDelimited(field) = std::move(answers.front());
  }
}

}  // namespace retex::daemon
