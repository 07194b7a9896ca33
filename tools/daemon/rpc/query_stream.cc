#include "tools/daemon/rpc/query_stream.h"

#include <fmt/core.h>

#include <atomic>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/replies.h"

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
    if (!queued_.take(request_.goal().size() + kBytesPerRequest)) return Finish(queueIsFull());
    backend_.service.query(
        request_.goal(), [this](const RowView& row) { add(row); },
        [self = shared_from_this()](const txn::Result<std::uint64_t>& result) { self->answer(result); },
        {.limit = request_.limit()});
  }

 private:
  void add(const RowView& row) {
    if (cancelled_) throw Error("the client has gone");
    std::string answer = encodeAnswer(row, request_.form());
    tooLarge_ = !held_.take(answer.size() + sizeof(std::string));
    if (tooLarge_) throw Error("too many answers");
    answers_.push_back(std::move(answer));
  }

  void answer(const txn::Result<std::uint64_t>& result) {
    if (tooLarge_) {
      return Finish({grpc::RESOURCE_EXHAUSTED,
                     fmt::format("the answers of all open queries would pass their limit of {} MiB; narrow the goal, "
                                 "or set a limit",
                                 kMaxAnswerBytes / tools::kMebibyte)});
    }
    if (const auto* failure = std::get_if<txn::Failure>(&result)) return Finish(failedCall(*failure));
    commit_ = std::get<std::uint64_t>(result);
    unsent_ = answers_;
    sendChunk();
  }

  void sendChunk() {
    reply_.Clear();
    reply_.set_commit(commit_);
    std::size_t bytes = 0;
    moveAnswers(unsent_, reply_, v1::QueryReply::kAnswersFieldNumber, bytes);
    if (unsent_.empty()) return StartWriteAndFinish(&reply_, {}, grpc::Status::OK);
    StartWrite(&reply_);
  }

  void OnWriteDone(bool ok) override { ok ? sendChunk() : Finish(grpc::Status::CANCELLED); }
  void OnCancel() override { cancelled_ = true; }

  Backend& backend_;
  const v1::QueryRequest& request_;  ///< gRPC keeps it until the call is finished.
  Share queued_;
  Share held_;
  std::atomic_bool cancelled_ = false;
  bool tooLarge_ = false;
  std::uint64_t commit_ = 0;
  std::vector<std::string> answers_;
  std::span<std::string> unsent_;
  v1::QueryReply reply_;
};

}  // namespace

QueryReactor* openQueryStream(Backend& backend, const v1::QueryRequest& request) {
  return QueryStream::open(backend, request);
}

}  // namespace retex::daemon
