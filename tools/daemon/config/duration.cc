#include "tools/daemon/config/duration.h"

#include <array>
#include <charconv>
#include <utility>

namespace retex::daemon {

std::optional<std::chrono::milliseconds> parseDuration(std::string_view text, std::chrono::years longest) {
  using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
  constexpr std::array<std::pair<std::string_view, std::chrono::milliseconds>, 5> kUnits = {
      {{"ms", 1ms}, {"s", 1s}, {"m", 1min}, {"h", 1h}, {"d", 24h}}};
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [rest, fault] = std::from_chars(text.data(), end, number, std::chars_format::fixed);
  if (fault != std::errc()) return std::nullopt;
  for (const auto& [name, unit] : kUnits) {
    const auto duration = number * unit;
    if (name == std::string_view(rest, end) && duration.count() >= 1 && duration <= longest) {
      return std::chrono::round<std::chrono::milliseconds>(duration);
    }
  }
  return std::nullopt;
}

std::optional<txn::Keep> parseKeep(std::string_view text) {
  constexpr std::chrono::years kLongestAge{1000};
  if (text == "all") return txn::Keep();
  std::int64_t commits = 0;
  const auto [rest, fault] = std::from_chars(text.begin(), text.end(), commits);
  if (fault == std::errc() && rest == text.end() && commits >= 0) return txn::Keep{.commits = commits};
  const auto age = parseDuration(text, kLongestAge);
  return age ? std::optional(txn::Keep{.age = age}) : std::nullopt;
}

}  // namespace retex::daemon
