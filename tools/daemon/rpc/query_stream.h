#pragma once

#include <grpcpp/support/server_callback.h>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

using QueryReactor = grpc::ServerWriteReactor<v1::QueryReply>;
QueryReactor* openQueryStream(Backend& backend, const v1::QueryRequest& request);

}  // namespace retex::daemon
