#pragma once

#include <grpcpp/support/server_callback.h>

#include <cstddef>
#include <functional>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

/// What a request counts for while it waits. This walks all of it.
std::size_t queuedSize(const v1::CommitRequest& request);

/// Queues the commit, and needs `request` no longer. `done` is called once, on any thread and perhaps before this
/// returns, and `reply` must last until then. `size` is its `queuedSize`.
void beginCommit(Backend& backend, const v1::CommitRequest& request, std::size_t size, v1::CommitReply& reply,
                 std::function<void(const grpc::Status&)> done);

using CommitReactor = grpc::ServerBidiReactor<v1::CommitRequest, v1::CommitReply>;
CommitReactor* openCommitStream(Backend& backend);

}  // namespace retex::daemon
