#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/common/memory.h"
#include "tools/common/program.h"
#include "tools/daemon/config/address.h"
#include "txn/service/service.h"

namespace retex::daemon {

/// A path is empty if its flag was not given.
struct Settings {
  Address listen;
  std::optional<Address> metrics;
  std::string certificateFile;
  std::string keyFile;
  std::string tokenFile;
  std::string readTokenFile;
  bool exposed = false;  ///< `--insecure` has let an address beyond loopback go without TLS or without a token.
  int maxMessageBytes = 0;
  std::size_t maxWatches = 0;
  /// Of all requests that wait for the engine. One request alone may be larger.
  std::size_t maxQueuedBytes = 512 * tools::kMebibyte;
  std::size_t maxAnswerBytes = 512 * tools::kMebibyte;  ///< Of the answers of all queries that are not yet sent.
  std::optional<std::size_t> maxTransportBytes;         ///< Of gRPC's buffers. Past it, gRPC cancels calls.
  int maxBlockingThreads = 256;                         ///< Those that run `Status`, `Backup` and reflection.
  txn::ServiceOptions service;                          ///< Without its callbacks.
};

std::vector<tools::Flag> daemonFlags();

/// What those flags were set to. Throws `UsageError` if they do not go together.
Settings daemonSettings();

}  // namespace retex::daemon
