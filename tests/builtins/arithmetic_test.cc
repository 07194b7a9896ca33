#include <cstdint>
#include <limits>

#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

using testing::HasSubstr;

constexpr std::int64_t kMax = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t kMin = std::numeric_limits<std::int64_t>::min();

TEST(Arithmetic, IntegersStayIntegers) {
  EXPECT_EQ(call("sum", {2, typed("03", "long")}), "5");
  EXPECT_EQ(call("difference", {kMin + 1, 1}), "-9223372036854775808");
  EXPECT_EQ(call("product", {1 << 30, 1 << 30}), "1152921504606846976");
  EXPECT_EQ(call("quotient", {-7, 2}), "-3");
}

TEST(Arithmetic, OneFloatMakesAFloat) {
  EXPECT_EQ(call("sum", {1.5, 0.5}), "2.0");
  EXPECT_EQ(call("quotient", {7.0, 2}), "3.5");
  EXPECT_EQ(call("product", {typed("2.5", "decimal"), 3}), "7.5");
  EXPECT_EQ(call("difference", {typed("3.14159265358979323846", "decimal"), 0}), "3.141592653589793");
}

TEST(Arithmetic, AddOneRunsBothWays) {
  EXPECT_EQ(call("addOne", {41}), "42");
  EXPECT_EQ(call("addOne", {1.5}), "2.5");
  EXPECT_EQ(call("addOne for 0", {42}), "41");
}

TEST(Arithmetic, WhatIsNoNumberFails) {
  EXPECT_EQ(call("sum", {"1", 2}), "fail");
  EXPECT_EQ(call("sum", {true, 2}), "fail");
  EXPECT_EQ(call("quotient", {typed("one", "int"), 0}), "fail");
  EXPECT_EQ(call("min", {"a", "b"}), "fail");
}

TEST(Arithmetic, OverflowNamesItsOperands) {
  EXPECT_EQ(call("addOne", {kMax}), "error: integer overflow in 9223372036854775807 + 1");
  EXPECT_THAT(call("difference", {kMin, 1}), HasSubstr("integer overflow"));
  EXPECT_THAT(call("product", {kMax, 2}), HasSubstr("integer overflow"));
  EXPECT_THAT(call("quotient", {kMin, -1}), HasSubstr("integer overflow"));
  EXPECT_THAT(call("sum", {typed("99999999999999999999", "integer"), 1}), HasSubstr("more than 64 bits"));
  EXPECT_EQ(call("product", {1e300, 1e300}), "error: floating-point overflow in 1.0e300 * 1.0e300");
}

TEST(Arithmetic, InfinityInIsNoOverflow) {
  EXPECT_THAT(call("sum", {typed("INF", "double"), 1}), testing::StartsWith("\"INF\""));
}

TEST(Arithmetic, DivisionByZeroIsAnError) {
  EXPECT_EQ(call("quotient", {1, 0}), "error: division by zero in 1 / 0");
  EXPECT_EQ(call("quotient", {1.5, 0}), "error: division by zero in 1.5 / 0");
}

TEST(Arithmetic, MinAndMaxGiveAnOperand) {
  EXPECT_EQ(call("min", {2.5, 2}), "2");
  EXPECT_EQ(call("max", {2.5, 2}), "2.5");
  EXPECT_EQ(call("min", {2, 2.0}), "2");
  EXPECT_EQ(call("max", {2, 2.0}), "2.0");
  EXPECT_EQ(call("min", {typed("99999999999999999999", "integer"), 1}), "1");
}

}  // namespace
}  // namespace retex::builtins
