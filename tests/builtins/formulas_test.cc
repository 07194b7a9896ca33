#include <cstdint>
#include <limits>

#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

TEST(Formulas, KeepIntegersExact) {
  constexpr std::int64_t kLowest = std::numeric_limits<std::int64_t>::min();
  EXPECT_EQ(call("/", {std::int64_t{18014398509481986}, 2}), "9007199254740993");
  EXPECT_EQ(call("**", {-2, 63}), "-9223372036854775808");
  EXPECT_EQ(call("**", {2, 63}), "error: integer overflow in 2 ** 63");
  EXPECT_EQ(call("**", {2, -1}), "0.5");
  EXPECT_EQ(call("%", {kLowest, -1}), "0");
  EXPECT_THAT(call("//", {kLowest, -1}), testing::StartsWith("error: integer overflow"));
  EXPECT_THAT(call("-", {kLowest}), testing::StartsWith("error: integer overflow"));
  EXPECT_THAT(call("fn:floor", {1e19}), testing::StartsWith("error: integer overflow"));
}

TEST(Formulas, RoundDown) {
  EXPECT_EQ(call("//", {7, -2}), "-4");
  EXPECT_EQ(call("%", {7, -2}), "-1");
  EXPECT_EQ(call("//", {-7.5, 2}), "-4.0");
  EXPECT_EQ(call("%", {-7.5, 2}), "0.5");
}

TEST(Formulas, ReportWhatHasNoValue) {
  EXPECT_EQ(call("/", {1, 0.0}), "error: division by zero in 1 / 0.0");
  EXPECT_EQ(call("fn:sqrt", {-1}), "error: no real result in sqrt(-1)");
  EXPECT_EQ(call("fn:exp", {1000}), "error: floating-point overflow in exp(1000)");
  EXPECT_EQ(call("+", {1, "a"}), R"(error: a value that is no number in 1 + "a")");
  EXPECT_EQ(call("!", {1}), "error: a value that is neither true nor false in !(1)");
  EXPECT_EQ(call("fn:strlen", {1}), "error: a value that is no text in strlen(1)");
}

TEST(Formulas, CountCodePoints) {
  EXPECT_EQ(call("fn:strlen", {"größe"}), "5");
  EXPECT_EQ(call("fn:substr", {"größe", 2, 3}), R"("öße")");
  EXPECT_EQ(call("fn:substr", {"größe", 5, 0}), R"("")");
  EXPECT_EQ(call("fn:substr", {"größe", 3, 3}), "fail");
  EXPECT_EQ(call("fn:char", {"größe", -1}), "fail");
}

}  // namespace
}  // namespace retex::builtins
