#pragma once

#include <grpcpp/support/server_callback.h>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

using WhyReactor = grpc::ServerWriteReactor<v1::WhyReply>;
WhyReactor* openWhyStream(Backend& backend, const v1::WhyRequest& request);

}  // namespace retex::daemon
