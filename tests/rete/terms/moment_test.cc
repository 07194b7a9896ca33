#include "rete/terms/moment.h"

#include <gtest/gtest.h>

#include <string>

#include "rete/terms/xsd.h"

namespace retex::rete {
namespace {

std::optional<std::int64_t> seconds(std::string_view text, const std::string& type = "dateTime") {
  const auto moment = Moment::read(text, std::string(xsd::kNamespace) + type);
  return moment ? std::optional(moment->seconds) : std::nullopt;
}

TEST(Moment, CountsSecondsFrom1970) {
  EXPECT_EQ(seconds("1970-01-01T00:00:00Z"), 0);
  EXPECT_EQ(seconds("2001-09-09T03:16:40.25+01:30"), 1'000'000'000);
  EXPECT_EQ(seconds("1969-12-31T24:00:00"), 0);
  EXPECT_EQ(seconds("1970-01-02-01:00", "date"), 25 * 3600);
  EXPECT_EQ(seconds("10000", "gYear"), 253'402'300'800);
  EXPECT_EQ(seconds("-0001-12-31T24:00:00"), seconds("0000", "gYear"));
}

TEST(Moment, RejectsWhatIsIllFormed) {
  for (const char* text :
       {"", "2021-02-29T00:00:00", "2020-13-01T00:00:00", "2020-01-01", "2020-01-01T24:00:01", "2020-01-01T00:00:00.",
        "2020-01-01T00:00:00+15:00", "2020-01-01T00:00:00Zx", "99999999999999-01-01T00:00:00"}) {
    EXPECT_EQ(seconds(text), std::nullopt) << text;
  }
  EXPECT_EQ(seconds("2020-01-01T00:00:00", "dateTimeStamp"), std::nullopt);
}

}  // namespace
}  // namespace retex::rete
