#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

using WorkerReactor = grpc::ServerBidiReactor<v1::WorkerMessage, v1::WorkerTask>;
WorkerReactor* openWorkerStream(Backend& backend, grpc::CallbackServerContext& context);

}  // namespace retex::daemon
