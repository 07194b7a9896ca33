#include "tools/remote/instant.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "rete/terms/moment.h"
#include "rete/terms/xsd.h"
#include "tools/common/command_line.h"

namespace retex::remote {

v1::Instant parseInstant(std::string_view flag, const std::string& text) {
  constexpr std::size_t kUpToMinutes = 16;
  v1::Instant instant;
  std::uint64_t number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault == std::errc() && end == text.data() + text.size()) {
    instant.set_commit(number);
    return instant;
  }
  std::string form = text;
  std::ranges::replace(form, ' ', 'T');
  const bool hasTime = form.find('T') != std::string::npos;
  if (hasTime && form.size() >= kUpToMinutes && form[kUpToMinutes] != ':') form.insert(kUpToMinutes, ":00");
  const std::string type = fmt::format("{}{}", rete::xsd::kNamespace, hasTime ? "dateTime" : "date");
  const std::optional<rete::Moment> moment = rete::Moment::read(form, type);
  if (!moment || std::abs(moment->seconds) > std::numeric_limits<std::int64_t>::max() / 2000) {
    throw tools::UsageError(
        fmt::format("--{} takes the number of a commit, or a time such as 2026-03-03T09:00:00Z, not '{}'", flag, text));
  }
  instant.set_unix_millis(moment->seconds * 1000 + std::stoi(fmt::format("{:0<3.3}", moment->fraction)));
  return instant;
}

}  // namespace retex::remote
