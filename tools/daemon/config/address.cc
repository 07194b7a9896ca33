#include "tools/daemon/config/address.h"

#include <arpa/inet.h>

#include <charconv>

namespace retex::daemon {

std::optional<Address> parseAddress(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  Address address{std::string(text.substr(0, colon))};
  const char* end = text.data() + text.size();
  const auto [stop, fault] = std::from_chars(text.data() + colon + 1, end, address.port);
  if (fault != std::errc() || stop != end) return std::nullopt;

  std::string& host = address.host;
  if (host == "localhost") host = "127.0.0.1";
  if (host.starts_with('[') && host.ends_with(']')) {
    in6_addr number{};
    if (inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &number) != 1) return std::nullopt;
    address.loopback = IN6_IS_ADDR_LOOPBACK(&number);
  } else {
    in_addr number{};
    if (inet_pton(AF_INET, host.c_str(), &number) != 1) return std::nullopt;
    address.loopback = ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  return address;
}

}  // namespace retex::daemon
