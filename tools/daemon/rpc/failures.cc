#include "tools/daemon/rpc/failures.h"

#include <fmt/core.h>

#include "tools/daemon/rpc/limits.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

grpc::StatusCode codeOf(txn::Failure::Kind kind) {
  using Kind = txn::Failure::Kind;
  switch (kind) {
    case Kind::Invalid:
      return grpc::INVALID_ARGUMENT;
    case Kind::NotLast:
      return grpc::ABORTED;
    case Kind::IdReused:
      return grpc::ALREADY_EXISTS;
    case Kind::NotKept:
      return grpc::OUT_OF_RANGE;
    case Kind::Storage:
      return grpc::RESOURCE_EXHAUSTED;
    case Kind::Unavailable:
      break;
  }
  return grpc::UNAVAILABLE;
}

}  // namespace

grpc::Status failedCall(grpc::StatusCode code, std::string_view reason) {
  return {code, wire::clippedText(reason, kMaxReasonBytes)};
}

grpc::Status failedCall(const txn::Failure& failure) { return failedCall(codeOf(failure.kind), failure.message); }

std::string messageOf(const Error& error) {
  const Diagnostic& fault = error.diagnostics().front();
  return fault.file.empty() ? fault.message : fmt::format("{}: {}", fault.file, fault.message);
}

grpc::Status unknownForm() { return {grpc::INVALID_ARGUMENT, "the form of facts is not known"}; }

grpc::Status queueIsFull(const Quota& queuedBytes) {
  return {grpc::RESOURCE_EXHAUSTED, fmt::format("the requests that wait for the engine have reached their limit of {} "
                                                "MiB; try again later",
                                                queuedBytes.limit() / tools::kMebibyte)};
}

}  // namespace retex::daemon
