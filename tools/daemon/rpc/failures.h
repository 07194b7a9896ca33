#pragma once

#include <grpcpp/support/status.h>

#include <string>
#include <string_view>

#include "tools/daemon/rpc/quota.h"
#include "txn/service/requests.h"

namespace retex::daemon {

/// The reason may be any bytes, of any length.
grpc::Status failedCall(grpc::StatusCode code, std::string_view reason);
grpc::Status failedCall(const txn::Failure& failure);
/// Its first diagnostic, without the word "error".
std::string messageOf(const Error& error);
grpc::Status queueIsFull(const Quota& queuedBytes);
/// For a `FactForm` that this version does not know.
grpc::Status unknownForm();

}  // namespace retex::daemon
