#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace retex::daemon {

struct Address {
  std::string host;  ///< Numeric. An IPv6 address has its brackets.
  std::uint16_t port = 0;
  bool loopback = false;

  [[nodiscard]] std::string toString() const { return host + ':' + std::to_string(port); }
};

/// Reads `127.0.0.1:7383`, `[::1]:7383` or `localhost:7383`. No other name is taken, so whether an address is on
/// loopback never depends on a resolver.
std::optional<Address> parseAddress(std::string_view text);

}  // namespace retex::daemon
