#include <set>

#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

TEST(Skolems, IgnoreSpellings) {
  const std::string node = call("makeSkolem", {2, Value::langString("a", "en"), Value::compound("f", {true})});
  EXPECT_THAT(node, testing::MatchesRegex("_:sk[0-9a-f]{32}"));
  EXPECT_EQ(call("makeSkolem", {typed("2.00", "decimal"), Value::langString("a", "EN"),
                                Value::compound("f", {typed("1", "boolean")})}),
            node);
}

TEST(Skolems, TellValuesApart) {
  const std::vector<std::vector<Value>> rows{{},
                                             {""},
                                             {"a", "b"},
                                             {"ab", ""},
                                             {"1"},
                                             {1},
                                             {Value::iri("1")},
                                             {Value::blank("1")},
                                             {Value::langString("1", "en")},
                                             {Value::compound("f", {1}), 2},
                                             {Value::compound("f", {1, 2})}};
  std::set<std::string> nodes{call("makeInstance", {"a", "b"}), call("makeInstance", {"a", "b", "c"})};
  for (const auto& row : rows) nodes.insert(call("makeSkolem", row));
  EXPECT_EQ(nodes.size(), rows.size() + 2);
}

}  // namespace
}  // namespace retex::builtins
