#include <cstdint>
#include <limits>

#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

/// The comparisons that pass.
std::string relations(const Value& left, const Value& right) {
  std::string passing;
  for (const char* name : {"lessThan", "le", "equal", "notEqual", "ge", "greaterThan"}) {
    if (passes(name, {left, right})) passing += std::string(passing.empty() ? "" : " ") + name;
  }
  return passing;
}

constexpr const char* kLess = "lessThan le notEqual";
constexpr const char* kSame = "le equal ge";
constexpr const char* kGreater = "notEqual ge greaterThan";
constexpr const char* kUnordered = "notEqual";

Value dateTime(const std::string& text) { return typed(text, "dateTime"); }

TEST(Comparisons, NumbersCompareByValue) {
  EXPECT_EQ(relations(-1, 2), kLess);
  EXPECT_EQ(relations(2.0, typed("02", "byte")), kSame);
  EXPECT_EQ(relations(2.5, 2), kGreater);
  EXPECT_EQ(relations(typed("NaN", "double"), 2), kUnordered);
}

TEST(Comparisons, NumbersCompareExactly) {
  EXPECT_EQ(relations(9007199254740993, 9007199254740992.0), kGreater);
  EXPECT_EQ(relations(std::numeric_limits<std::int64_t>::max(), 0x1p63), kLess);
  EXPECT_EQ(relations(typed("0.10000000000000000000001", "decimal"), 0.1), kGreater);
  EXPECT_EQ(relations(typed("-99999999999999999999", "integer"), typed("-099999999999999999999.0", "decimal")), kSame);
  EXPECT_EQ(relations(typed("99999999999999999999", "integer"), typed("INF", "double")), kLess);
}

TEST(Comparisons, MomentsCompareByInstant) {
  EXPECT_EQ(relations(dateTime("2020-01-01T00:30:00+01:00"), dateTime("2020-01-01T00:00:00Z")), kLess);
  EXPECT_EQ(relations(dateTime("2020-01-01T01:00:00.50+01:00"), dateTime("2020-01-01T00:00:00.5Z")), kSame);
  EXPECT_EQ(relations(typed("2020-01-02", "date"), dateTime("2020-01-01T23:00:00")), kGreater);
  EXPECT_EQ(relations(typed("10:00:00", "time"), typed("2020", "gYear")), kUnordered);
}

TEST(Comparisons, AMomentWithoutAZoneIsOrderedFromFourteenHoursAway) {
  EXPECT_EQ(relations(dateTime("2020-01-01T00:00:00"), dateTime("2020-01-01T14:00:00Z")), kUnordered);
  EXPECT_EQ(relations(dateTime("2020-01-01T00:00:00"), dateTime("2020-01-01T14:00:01Z")), kLess);
  EXPECT_EQ(relations(dateTime("2020-01-01T14:00:01"), dateTime("2020-01-01T00:00:00Z")), kGreater);
}

TEST(Comparisons, StringsCompareByCodePoint) {
  EXPECT_EQ(relations("Z", "a"), kLess);
  EXPECT_EQ(relations("é", "z"), kGreater);
  EXPECT_EQ(relations("1", 1), kUnordered);
}

TEST(Comparisons, OtherTermsAreOnlyEqualOrNot) {
  EXPECT_EQ(relations(Value::iri("urn:a"), Value::iri("urn:a")), "equal");
  EXPECT_EQ(relations(Value::iri("urn:a"), Value::iri("urn:b")), kUnordered);
  EXPECT_EQ(relations(true, typed("1", "boolean")), "equal");
}

}  // namespace
}  // namespace retex::builtins
