#include <fmt/format.h>

#include <chrono>
#include <string>

#include "builtins/sparql/functions.h"
#include "rete/terms/moment.h"
#include "rete/terms/xsd.h"

namespace retex::builtins::sparql {
namespace {

int minutesOf(std::string_view zone) {
  if (zone.size() <= 1) return 0;
  const int minutes = std::stoi(std::string(zone.substr(1, 2))) * 60 + std::stoi(std::string(zone.substr(4)));
  return zone[0] == '-' ? -minutes : minutes;
}

std::string durationForm(int minutes) {
  if (minutes == 0) return "PT0S";
  const int size = std::abs(minutes);
  return fmt::format("{}PT{}{}", minutes < 0 ? "-" : "", size >= 60 ? fmt::format("{}H", size / 60) : "",
                     size % 60 != 0 ? fmt::format("{}M", size % 60) : "");
}

std::int64_t partOfDate(Operator op, std::int64_t days) {
  // The calendar repeats every 400 years, and <chrono> holds few years.
  constexpr std::int64_t kCycleDays = 146097;
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days % kCycleDays))};
  if (op == Operator::Year) return static_cast<int>(date.year()) + days / kCycleDays * 400;
  return op == Operator::Month ? static_cast<unsigned>(date.month()) : static_cast<unsigned>(date.day());
}

}  // namespace

std::string_view zoneOf(const rete::Moment& moment, std::string_view form) {
  if (!moment.zoned) return {};
  return form.substr(form.size() - (form.ends_with('Z') ? 1 : 6));
}

Term onMoment(Terms& terms, Operator op, Term moment) {
  if (terms.kind(moment) != TermKind::Literal) return {};
  const std::optional<rete::Moment> read = rete::Moment::read(terms.text(moment), terms.datatype(moment));
  if (!read) return {};
  const std::string_view zone = zoneOf(*read, rete::xsd::trim(terms.text(moment)));
  if (op == Operator::Tz) return terms.string(zone);
  if (op == Operator::Timezone) {
    if (zone.empty()) return {};
    return terms.literal(durationForm(minutesOf(zone)), std::string(rete::xsd::kNamespace) + "dayTimeDuration");
  }
  constexpr std::int64_t kDaySeconds = 86400;
  const std::int64_t local = read->seconds + std::int64_t{60} * minutesOf(zone);
  const std::int64_t ofDay = (local % kDaySeconds + kDaySeconds) % kDaySeconds;
  const std::string_view type = read->type;
  if (op <= Operator::Day) {
    const bool hasIt =
        type.starts_with("date") ||
        type.find(op == Operator::Year ? "Year" : (op == Operator::Month ? "Month" : "Day")) != std::string_view::npos;
    return hasIt ? terms.integer(partOfDate(op, (local - ofDay) / kDaySeconds)) : Term();
  }
  if (type != "dateTime" && type != "time") return {};
  if (op == Operator::Hours) return terms.integer(ofDay / 3600);
  if (op == Operator::Minutes) return terms.integer(ofDay / 60 % 60);
  return terms.literal(fmt::format("{}.{}", ofDay % 60, read->fraction.empty() ? "0" : read->fraction),
                       rete::xsd::kDecimal);
}

}  // namespace retex::builtins::sparql
