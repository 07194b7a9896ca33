#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "retex/v1/retex.grpc.pb.h"
#include "tools/cli/server_address.h"
#include "tools/common/console.h"

namespace retex::remote {

/// The daemon that the flags name, with their TLS and token. Nothing is contacted before the first call.
class Connection {
 public:
  /// Throws `UsageError` for flags that do not go together, and `Error` for a file that cannot be read.
  Connection();

  v1::Retex::Stub& stub() { return *stub_; }
  /// For one call.
  [[nodiscard]] std::unique_ptr<grpc::ClientContext> newContext() const;
  /// Why a call failed, in one line and in the user's terms.
  [[nodiscard]] std::string explain(const grpc::Status& failure) const;
  /// Prints that as an error. A diagnostic from the daemon is printed as it is.
  void report(tools::Console& console, const grpc::Status& failure) const;

 private:
  [[nodiscard]] std::string explainUnreachable(std::string_view message) const;

  tools::ServerAddress address_;
  bool tls_;
  std::string authorization_;
  std::unique_ptr<v1::Retex::Stub> stub_;
};

/// The call failed before any of it was sent.
bool isUnreachable(const grpc::Status& failure);
/// The call never began, or was cut short. The daemon has not turned it down.
bool isLost(const grpc::Status& failure);
/// A request was larger than the daemon takes, or has memory for.
bool isTooLarge(const grpc::Status& failure);

/// Returns `text` for a `string` field. Throws `UsageError`, which calls it `what`, unless it is UTF-8.
const std::string& requireUtf8(const std::string& text, std::string_view what);

}  // namespace retex::remote
