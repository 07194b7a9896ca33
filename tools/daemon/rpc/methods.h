#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "tools/daemon/config/security.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

/// The methods of `retex.v1.Retex`, each behind the access that it needs.
std::unique_ptr<grpc::Service> makeMethods(Backend& backend, const Security& security);

}  // namespace retex::daemon
