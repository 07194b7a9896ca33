#pragma once

#include <optional>
#include <string>
#include <vector>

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
  txn::ServiceOptions service;  ///< Without its callbacks.
};

std::vector<tools::Flag> daemonFlags();

/// What those flags were set to. Throws `UsageError` if they do not go together.
Settings daemonSettings();

}  // namespace retex::daemon
