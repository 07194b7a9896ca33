#pragma once

#include <string>
#include <string_view>

namespace retex::tools {

struct ServerAddress {
  std::string text;  ///< `HOST:PORT`.
  bool loopback = false;
};

/// `RETEX_SERVER`, or nothing.
std::string_view serverInEnvironment();

/// From `--server`, or else the environment. There is no default host or port: it throws `UsageError` instead.
ServerAddress serverAddress();

}  // namespace retex::tools
