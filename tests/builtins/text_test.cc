#include "builtins/regex/match.h"
#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

using testing::HasSubstr;

bool matches(const std::string& text, const std::string& pattern) { return passes("regex", {text, pattern}); }

TEST(Concatenation, JoinsLexicalForms) {
  EXPECT_EQ(call("strConcat", {Value::langString("a", "en"), typed("01", "int"), Value::iri("urn:b"), 2.0}),
            "\"a01urn:b2.0\"");
  EXPECT_EQ(call("strConcat", {}), "\"\"");
  EXPECT_EQ(call("uriConcat", {Value::iri("urn:a:"), 1}), "<urn:a:1>");
}

TEST(Concatenation, HasALongestResult) {
  const std::vector<Value> parts(65, std::string(std::size_t{1} << 20, 'a'));
  EXPECT_EQ(call("strConcat", parts), "error: the joined text is longer than 64 MiB");
}

TEST(Regex, OneReplacementStopsAtTheLongestResult) {
  const std::string text(std::size_t{1} << 20, 'a');
  std::string terabyte;
  for (std::size_t copy = 0; copy < text.size(); ++copy) terabyte += "$0";
  EXPECT_EQ(replaceAll("a+", "", text, "$0$0", 2 * text.size()), text + text);
  EXPECT_THROW(replaceAll("a+", "", text, terabyte, 2 * text.size()), rete::EvaluationError);
}

TEST(Regex, MatchesTheWholeText) {
  EXPECT_TRUE(matches("ab", "a|ab"));
  EXPECT_TRUE(matches("", ""));
  EXPECT_TRUE(matches("é", "."));
  EXPECT_FALSE(matches("abc", "b"));
  EXPECT_FALSE(matches("a\n", "a"));
  EXPECT_FALSE(matches("\r", "."));
}

TEST(Regex, BindsGroups) {
  EXPECT_EQ(call("regex", {"a@b", "(.*)@(.*)"}, 2), "\"a\", \"b\"");
  EXPECT_EQ(call("regex", {"b", "(a)?(b)(c)?"}, 3), "\"\", \"b\", \"\"");
  EXPECT_EQ(call("regex", {2024, "(..)(..)"}, 1), "\"20\"");
  EXPECT_THAT(call("regex", {"a", "(a)"}, 2), HasSubstr("has no group 2"));
}

TEST(Regex, ReadsJavasEscapes) {
  EXPECT_TRUE(matches("é😀", R"(\u00e9\uD83D\uDE00)"));
  EXPECT_TRUE(matches("a1!", R"(\p{Lower}[\p{Digit}x]\P{Alnum})"));
  EXPECT_FALSE(matches("é", R"(\p{Alpha})"));
  EXPECT_TRUE(matches("λÉ", R"(\p{IsGreek}(?iu)é)"));
  EXPECT_TRUE(matches(R"([\u)", R"(\Q[\u\E)"));
}

TEST(Regex, ReadsJavasClasses) {
  EXPECT_TRUE(matches("bcd", "[a-z&&[^aeiou]]+"));
  EXPECT_FALSE(matches("bad", "[a-z&&[^aeiou]]+"));
  EXPECT_TRUE(matches("an", "[a-d[m-p]]{2}"));
  EXPECT_FALSE(matches("n", "[^a-d[m-p]]"));
  EXPECT_TRUE(matches("z", "[^a-d[m-p]]"));
  EXPECT_TRUE(matches("]^:", "[]^:]+"));
  EXPECT_TRUE(matches("h", "[:alpha:]"));
}

TEST(Regex, ReportsBadPatterns) {
  for (const std::string& pattern :
       std::vector<std::string>{"(", "[a", "\\", "\\u12", "\\p{L", "(?U)a", std::string(9999, '[')}) {
    EXPECT_THAT(call("regex", {"a", pattern}, 0), HasSubstr("bad regular expression"));
  }
  EXPECT_EQ(call("regex", {Value::iri("urn:a"), ".*"}, 0), "error: regex takes literals, not <urn:a>");
}

TEST(Regex, GivesUpOnEndlessBacktracking) {
  EXPECT_THAT(call("regex", {std::string(60, 'a') + "!", "(a+)+"}, 0), HasSubstr("match limit"));
}

TEST(Regex, LimitsASearchAsAWhole) {
  std::string runs;
  for (int i = 0; i < 5000; ++i) runs += std::string(20, 'a') + '!';
  const auto givesUp = testing::ThrowsMessage<rete::EvaluationError>(HasSubstr("match limit"));
  EXPECT_THAT([&] { matchAnywhere("(a+)+[cd]", "", runs); }, givesUp);
  EXPECT_THAT([] { matchAnywhere("a*+[cd]", "", std::string(1'000'000, 'a')); }, givesUp);
  EXPECT_TRUE(matchAnywhere("(a+)+[cd]", "", std::string(16, 'a') + "!ac"));
  EXPECT_TRUE(matchAnywhere(R"(\w+@\w+)", "", runs + "b@c"));
  EXPECT_EQ(replaceAll("a+", "", runs, "", runs.size()), std::string(5000, '!'));
}

TEST(Regex, OutlivesItsCache) {
  for (int i = 0; i < 1000; ++i) EXPECT_TRUE(matches(std::to_string(i % 700), std::to_string(i % 700)));
}

}  // namespace
}  // namespace retex::builtins
