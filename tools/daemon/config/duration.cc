#include "tools/daemon/config/duration.h"

#include <array>
#include <charconv>
#include <utility>

namespace retex::daemon {

std::optional<std::chrono::milliseconds> parseDuration(std::string_view text) {
  using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
  constexpr std::array<std::pair<std::string_view, std::chrono::milliseconds>, 4> kUnits = {
      {{"ms", 1ms}, {"s", 1s}, {"m", 1min}, {"h", 1h}}};
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [rest, fault] = std::from_chars(text.data(), end, number, std::chars_format::fixed);
  if (fault != std::errc()) return std::nullopt;
  for (const auto& [name, unit] : kUnits) {
    const auto duration = number * unit;
    if (name == std::string_view(rest, end) && duration.count() >= 1 && duration <= std::chrono::years(1)) {
      return std::chrono::round<std::chrono::milliseconds>(duration);
    }
  }
  return std::nullopt;
}

}  // namespace retex::daemon
