#pragma once

#include <grpcpp/support/server_callback.h>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

using WatchReactor = grpc::ServerWriteReactor<v1::WatchReply>;
WatchReactor* openWatchStream(Backend& backend, const v1::WatchRequest& request);

}  // namespace retex::daemon
