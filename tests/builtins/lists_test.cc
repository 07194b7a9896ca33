#include <utility>

#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

Value list(std::vector<Value> items) { return Value::compound("list", std::move(items)); }

TEST(Lists, HaveALength) {
  EXPECT_EQ(call("listLength", {list({"a", "a"})}), "2");
  EXPECT_EQ(call("listLength", {list({})}), "0");
}

TEST(Lists, EntriesCountFromZero) {
  EXPECT_EQ(call("listEntry", {list({"a", 2.0}), 1}), "2.0");
  for (const Value& index : std::vector<Value>{-1, 2, 0.5, "0"}) {
    EXPECT_EQ(call("listEntry", {list({"a", 2.0}), index}), "fail");
  }
}

TEST(Lists, ContainByValue) {
  EXPECT_TRUE(passes("listContains", {list({1, 2}), 2.0}));
  EXPECT_FALSE(passes("listNotContains", {list({1, 2}), 2.0}));
  EXPECT_TRUE(passes("listNotContains", {list({}), 2}));
}

TEST(Lists, AreEqualAsMultisets) {
  EXPECT_TRUE(passes("listEqual", {list({1, 2, 2}), list({2, 1, 2})}));
  EXPECT_FALSE(passes("listEqual", {list({1, 2, 2}), list({2, 1, 1})}));
  EXPECT_TRUE(passes("listNotEqual", {list({1}), list({1, 1})}));
}

}  // namespace
}  // namespace retex::builtins
