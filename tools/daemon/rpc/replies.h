#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "retex/v1/retex.pb.h"
#include "txn/service/requests.h"

// Fills replies, and keeps each within what a gRPC client reads by default.
namespace retex::daemon {

/// Gives the idempotency key of a call's id.
using KeyOf = std::function<std::string(std::uint64_t call)>;

class CommitReplyWriter {
 public:
  CommitReplyWriter(v1::CommitReply& reply, v1::FactForm form) : reply_(reply), form_(form) {}

  /// Past `kMaxDeltaBytes` it only marks the reply.
  void addChange(bool added, const RowView& row);
  /// A warning tells of any diagnostics, calls or printed lines that do not fit.
  void finish(const txn::CommitReply& result, const KeyOf& keyOf);

 private:
  v1::CommitReply& reply_;
  v1::FactForm form_;
  std::size_t bytes_ = 0;
};

/// Without what is too long for a reply.
void writeBriefly(const Diagnostic& diagnostic, v1::Diagnostic& message);
void writeStatus(const txn::ServiceStatus& status, const KeyOf& keyOf, v1::StatusReply& reply);

/// A serialized `v1::Fact`, which takes a fraction of the message's memory.
std::string encodeAnswer(const RowView& row, v1::FactForm form);

/// Moves encoded answers from the front of `answers` into a repeated field of `message` until `bytes`, the size of the
/// message so far, would pass `kChunkBytes`. An empty message takes at least one. They are not decoded again, so they
/// show only once the message is serialized.
void moveAnswers(std::span<std::string>& answers, google::protobuf::Message& message, int field, std::size_t& bytes);

}  // namespace retex::daemon
