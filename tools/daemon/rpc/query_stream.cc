#include "tools/daemon/rpc/query_stream.h"

#include <fmt/core.h>

#include <array>
#include <atomic>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/replies.h"
#include "tools/daemon/rpc/requests.h"
#include "tools/wire/reports.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

/// Gathers all the answers before it sends any, so that a slow client never holds up the engine. Each step begins when
/// the one before has ended, so it needs no lock.
class QueryStream final : public SharedReactor<QueryStream, QueryReactor> {
 public:
  QueryStream(Backend& backend, const v1::QueryRequest& request)
      : backend_(backend), request_(request), queued_(backend.queuedBytes), held_(backend.answerBytes) {}

  void begin() {
    if (!v1::FactForm_IsValid(request_.form())) return Finish(unknownForm());
    if (!v1::QueryRequest::Strategy_IsValid(request_.strategy())) {
      return Finish({grpc::INVALID_ARGUMENT, "the strategy is not known"});
    }
    if (!queued_.take(request_.goal().size() + kBytesPerRequest)) return Finish(queueIsFull(backend_.queuedBytes));
    request_.has_at() || request_.has_since() ? askPast() : askPresent();
  }

 private:
  QueryOptions options() {
    QueryOptions options{.limit = request_.limit()};
    if (request_.strategy() != v1::QueryRequest::STRATEGY_BATCHES) {
      options.strategy = static_cast<Strategy>(request_.strategy() - v1::QueryRequest::STRATEGY_BREADTH);
    }
    if (request_.trace()) {
      options.trace = [this](std::string_view sentence) {
        trace_.push_back(held(wire::clippedText(sentence, kChunkBytes)));
      };
    }
    if (request_.columns())
      options.columns = [this](const Columns& columns) { wire::write(columns, *reply_.mutable_columns()); };
    options.warn = [this](const Diagnostic& warning) {
      v1::Diagnostic message;
      writeBriefly(warning, message);
      warnings_.push_back(held(message.SerializeAsString()));
    };
    return options;
  }

  void askPresent() {
    backend_.service.query(
        request_.goal(), [this](const RowView& row) { update_.added.push_back(encode(row)); },
        [self = shared_from_this()](const txn::Result<std::uint64_t>& result) {
          if (const auto* commit = std::get_if<std::uint64_t>(&result)) self->update_.commit = *commit;
          self->answer(std::get_if<txn::Failure>(&result));
        },
        options());
  }

  void askPast() {
    backend_.service.queryPast(
        {request_.goal(), [this](const RowView& row) { return encode(row); }, readInstant(request_.at()),
         request_.has_since() ? std::optional(readInstant(request_.since())) : std::nullopt, options()},
        [self = shared_from_this()](txn::Result<txn::Update> result) {
          if (auto* update = std::get_if<txn::Update>(&result)) self->update_ = std::move(*update);
          self->answer(std::get_if<txn::Failure>(&result));
        });
  }

  std::string encode(const RowView& row) { return held(encodeAnswer(row, request_.form())); }

  std::string held(std::string bytes) {
    if (cancelled_) throw Error("the client has gone");
    tooLarge_ = !held_.take(bytes.size() + sizeof(std::string));
    if (tooLarge_) throw Error("too many answers");
    return bytes;
  }

  void answer(const txn::Failure* failure) {
    if (tooLarge_) {
      return Finish({grpc::RESOURCE_EXHAUSTED,
                     fmt::format("the answers of all open queries would pass their limit of {} MiB; narrow the goal, "
                                 "or set a limit",
                                 backend_.answerBytes.limit() / tools::kMebibyte)});
    }
    if (failure != nullptr) return Finish(failedCall(*failure));
    unsent_ = {{{v1::QueryReply::kTraceFieldNumber, trace_},
                {v1::QueryReply::kRemovedFieldNumber, update_.removed},
                {v1::QueryReply::kAnswersFieldNumber, update_.added},
                {v1::QueryReply::kWarningsFieldNumber, warnings_}}};
    sendChunk();
  }

  void sendChunk() {
    reply_.set_commit(update_.commit);
    std::size_t bytes = 0;
    for (auto& [field, items] : unsent_) {
      moveAnswers(items, reply_, field, bytes);
      if (!items.empty()) return StartWrite(&reply_);
    }
    StartWriteAndFinish(&reply_, {}, grpc::Status::OK);
  }

  void OnWriteDone(bool ok) override {
    reply_.Clear();
    ok ? sendChunk() : Finish(grpc::Status::CANCELLED);
  }
  void OnCancel() override { cancelled_ = true; }

  Backend& backend_;
  const v1::QueryRequest& request_;  ///< gRPC keeps it until the call is finished.
  Share queued_;
  Share held_;
  std::atomic_bool cancelled_ = false;
  bool tooLarge_ = false;
  txn::Update update_;
  std::vector<std::string> trace_;
  std::vector<std::string> warnings_;
  std::array<std::pair<int, std::span<std::string>>, 4> unsent_;  ///< By the fields of a reply.
  v1::QueryReply reply_;
};

}  // namespace

QueryReactor* openQueryStream(Backend& backend, const v1::QueryRequest& request) {
  return QueryStream::open(backend, request);
}

}  // namespace retex::daemon
