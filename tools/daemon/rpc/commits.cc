#include "tools/daemon/rpc/commits.h"

#include <chrono>
#include <memory>
#include <new>
#include <utility>

#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/replies.h"
#include "tools/daemon/rpc/requests.h"

namespace retex::daemon {
namespace {

struct QueuedCommit {
  QueuedCommit(Backend& shared, v1::CommitReply& reply, v1::FactForm form)
      : backend(shared), share(shared.queuedBytes), writer(reply, form) {}

  void finish(const txn::Result<txn::CommitReply>& result) {
    if (const auto* failure = std::get_if<txn::Failure>(&result)) return done(failedCall(*failure));
    writer.finish(std::get<txn::CommitReply>(result),
                  [this](std::uint64_t call) { return backend.service.keyOf(call); });
    backend.metrics.observeLatency(std::chrono::steady_clock::now() - arrival);
    done(grpc::Status::OK);
  }

  Backend& backend;
  Share share;
  CommitReplyWriter writer;
  std::function<void(const grpc::Status&)> done;
  std::chrono::steady_clock::time_point arrival = std::chrono::steady_clock::now();
};

}  // namespace

std::size_t queuedSize(const v1::CommitRequest& request) {
  return request.ByteSizeLong() + kBytesPerRequest + kBytesPerChange * static_cast<std::size_t>(request.changes_size());
}

void beginCommit(Backend& backend, const v1::CommitRequest& request, std::size_t size, v1::CommitReply& reply,
                 std::function<void(const grpc::Status&)> done) {
  if (!v1::FactForm_IsValid(request.form())) return done(unknownForm());
  const auto queued = std::make_shared<QueuedCommit>(backend, reply, request.form());
  if (!queued->share.take(size)) return done(queueIsFull(backend.queuedBytes));
  txn::CommitRequest commit;
  try {
    commit = readCommitRequest(request, [&] { return backend.loadedTypes(); });
  } catch (const Error& error) {
    return done(failedCall(grpc::INVALID_ARGUMENT, messageOf(error)));
  } catch (const std::bad_alloc&) {
    return done(failedCall(grpc::RESOURCE_EXHAUSTED, "there is not enough memory for this request"));
  }
  queued->done = std::move(done);
  if (!request.omit_deltas()) {
    commit.onChange = [&writer = queued->writer](bool added, const RowView& row) { writer.addChange(added, row); };
  }
  backend.service.commit(std::move(commit),
                         [queued](const txn::Result<txn::CommitReply>& result) { queued->finish(result); });
}

}  // namespace retex::daemon
