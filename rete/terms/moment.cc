#include "rete/terms/moment.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "rete/terms/xsd.h"

namespace retex::rete {
namespace {

/// In a pattern, each of `YMDhms` is a field, and anything else stands for itself.
struct Layout {
  std::string_view type;
  std::string_view pattern;
};

constexpr std::array<Layout, 9> kLayouts{{
    {"dateTime", "Y-M-DTh:m:s"},
    {"dateTimeStamp", "Y-M-DTh:m:s"},
    {"date", "Y-M-D"},
    {"time", "h:m:s"},
    {"gYearMonth", "Y-M"},
    {"gYear", "Y"},
    {"gMonthDay", "--M-D"},
    {"gMonth", "--M"},
    {"gDay", "---D"},
}};

const Layout* layoutOf(std::string_view datatype) {
  const auto* found = std::ranges::find(kLayouts, xsd::localName(datatype), &Layout::type);
  return found == kLayouts.end() ? nullptr : found;
}

class MomentReader {
 public:
  explicit MomentReader(std::string_view text) : rest_(text) {}

  std::optional<Moment> read(const Layout& layout) {
    for (const char part : layout.pattern) readPart(part);
    const bool zoned = !rest_.empty();
    const int zoneMinutes = zoned ? readZone() : 0;
    const bool stamp = layout.type == "dateTimeStamp";
    require(rest_.empty() && (zoned || !stamp));
    require(hour_ < 24 || (minute_ == 0 && second_ == 0 && fraction_.empty()));

    // The calendar repeats every 400 years, and <chrono> holds few years.
    constexpr std::int64_t kDaysIn400Years = 146097;
    const auto date = std::chrono::year(year_ % 400) / month_ / day_;
    if (!wellFormed_ || !date.ok()) return std::nullopt;
    const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count() + year_ / 400 * kDaysIn400Years;
    const std::int64_t seconds = ((days * 24 + hour_) * 60 + minute_ - zoneMinutes) * 60 + second_;
    return Moment{stamp ? "dateTime" : layout.type, seconds, fraction_, zoned};
  }

 private:
  void readPart(char part) {
    switch (part) {
      case 'Y':
        year_ = readYear();
        break;
      case 'M':
        month_ = twoDigits(12);
        break;
      case 'D':
        day_ = twoDigits(31);
        break;
      case 'h':
        hour_ = twoDigits(24);
        break;
      case 'm':
        minute_ = twoDigits(59);
        break;
      case 's':
        second_ = twoDigits(59);
        if (accept('.')) readFraction();
        break;
      default:
        require(accept(part));
    }
  }

  int readYear() {
    const int sign = accept('-') ? -1 : 1;
    const std::string_view year = digits();
    require(year.size() == 4 || (year.size() > 4 && year.size() <= 9 && year[0] != '0'));
    return sign * number(year);
  }

  void readFraction() {
    const std::string_view fraction = digits();
    require(!fraction.empty());
    fraction_ = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  }

  int readZone() {
    if (accept('Z')) return 0;
    const bool west = accept('-');
    require(west || accept('+'));
    const int hours = twoDigits(14);
    require(accept(':'));
    const int minutes = hours * 60 + twoDigits(hours == 14 ? 0 : 59);
    return west ? -minutes : minutes;
  }

  int twoDigits(int greatest) {
    const std::string_view field = digits();
    require(field.size() == 2);
    const int value = number(field);
    require(value <= greatest);
    return value;
  }

  [[nodiscard]] int number(std::string_view field) const {
    if (!wellFormed_) return 0;
    int value = 0;
    for (const char digit : field) value = value * 10 + (digit - '0');
    return value;
  }

  std::string_view digits() {
    const std::string_view run = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(run.size());
    return run;
  }

  bool accept(char expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void require(bool condition) { wellFormed_ = wellFormed_ && condition; }

  std::string_view rest_;
  bool wellFormed_ = true;
  int year_ = 1972;  // A leap year, so that `--02-29` is a day.
  int month_ = 1;
  int day_ = 1;
  int hour_ = 0;
  int minute_ = 0;
  int second_ = 0;
  std::string_view fraction_;
};

}  // namespace

std::optional<Moment> Moment::read(std::string_view lexicalForm, std::string_view datatype) {
  const Layout* layout = layoutOf(datatype);
  if (layout == nullptr) return std::nullopt;
  return MomentReader(xsd::trim(lexicalForm)).read(*layout);
}

bool Moment::isMomentType(std::string_view datatype) { return layoutOf(datatype) != nullptr; }

}  // namespace retex::rete
