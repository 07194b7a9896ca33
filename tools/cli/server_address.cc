#include "tools/cli/server_address.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/in.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>

#include "parser/text/characters.h"
#include "tools/cli/flags.h"
#include "tools/common/program.h"

namespace retex::tools {
namespace {

bool isPort(std::string_view text) {
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
  return error == std::errc() && end == text.data() + text.size() && port > 0;
}

bool readIpv6(const std::string& host, in6_addr& address) {
  return host.starts_with('[') && host.ends_with(']') &&
         inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) == 1;
}

bool isHost(const std::string& host) {
  const auto inName = [](char c) { return parser::isLetterOrDigit(c) || c == '.' || c == '-' || c == '_'; };
  in6_addr ipv6{};
  return readIpv6(host, ipv6) || (!host.empty() && std::ranges::all_of(host, inName));
}

bool isLoopback(const std::string& host) {
  if (in6_addr ipv6{}; readIpv6(host, ipv6)) return IN6_IS_ADDR_LOOPBACK(&ipv6);
  if (in_addr ipv4{}; inet_pton(AF_INET, host.c_str(), &ipv4) == 1) return host.starts_with("127.");
  return parser::lowerCase(host) == "localhost";
}

}  // namespace

std::string_view serverInEnvironment() {
  const char* address = std::getenv("RETEX_SERVER");  // NOLINT(concurrency-mt-unsafe)
  return address == nullptr ? "" : address;
}

ServerAddress serverAddress() {
  const std::string text(FLAGS_server.empty() ? serverInEnvironment() : FLAGS_server);
  if (text.empty()) throw UsageError("no daemon is named; pass --server=HOST:PORT, or set RETEX_SERVER");
  const std::size_t colon = text.rfind(':');
  const std::string host = text.substr(0, colon);
  if (colon == std::string::npos || !isHost(host) || !isPort(std::string_view(text).substr(colon + 1))) {
    throw UsageError(fmt::format("{} takes the daemon's HOST:PORT, not '{}'",
                                 FLAGS_server.empty() ? "RETEX_SERVER" : "--server", text));
  }
  return {text, isLoopback(host)};
}

}  // namespace retex::tools
