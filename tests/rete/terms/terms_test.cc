#include "rete/terms/terms.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "rete/terms/intern_table.h"
#include "rete/terms/print.h"
#include "rete/terms/xsd.h"
#include "retex/error.h"

namespace retex::rete {
namespace {

class TermsTest : public testing::Test {
 protected:
  Term typed(const std::string& text, const std::string& type) {
    return terms.literal(text, std::string(xsd::kNamespace) + type);
  }
  Term wrap(Term argument) { return terms.compound(terms.string("f"), std::array{argument}); }

  Terms terms;
};

TEST_F(TermsTest, KindsWithTheSameTextDiffer) {
  const std::array all{terms.string("a"),           terms.iri("a"),          terms.blank("a"),
                       terms.langString("a", "en"), terms.literal("a", "x"), terms.literal("a", "y")};
  for (const Term term : all) EXPECT_EQ(std::count(all.begin(), all.end(), term), 1);
  EXPECT_EQ(terms.findIri("a"), all[1]);
  EXPECT_EQ(terms.findBlank("a"), all[2]);
  EXPECT_FALSE(terms.findIri("b"));
  EXPECT_EQ(typed("a", "string").bits(), all[0].bits());
}

TEST_F(TermsTest, NumbersMatchByValueAndKeepTheirSpelling) {
  const Term spelt = typed("042", "long");
  EXPECT_EQ(spelt, terms.integer(42));
  EXPECT_EQ(terms.floating(42), terms.integer(42));
  EXPECT_EQ(typed("4.2e1", "float"), terms.integer(42));
  EXPECT_EQ(terms.kind(spelt), TermKind::Integer);
  EXPECT_EQ(terms.kind(typed("42", "decimal")), TermKind::Float);
  EXPECT_EQ(terms.lexicalForm(spelt), "042");
  EXPECT_EQ(xsd::localName(terms.datatype(spelt)), "long");
  EXPECT_EQ(terms.floating(0x1p60), terms.integer(std::int64_t{1} << 60));
  EXPECT_EQ(terms.floating(-0.0), terms.integer(0));
  EXPECT_EQ(terms.floating(-std::nan("")), typed("NaN", "float"));
}

TEST_F(TermsTest, PlainSmallNumbersTakeNoRoom) {
  EXPECT_EQ(typed("42", "integer").bits(), terms.integer(42).bits());
  EXPECT_EQ(typed("2.0", "double").bits(), terms.floating(2).bits());
  EXPECT_EQ(terms.size(), 0U);
}

TEST_F(TermsTest, TooManySpellingsFallBackToThePlainOne) {
  Term last;
  for (std::size_t zeros = 1; zeros < 20; ++zeros) last = typed("7." + std::string(zeros, '0'), "decimal");
  EXPECT_EQ(last.bits(), terms.floating(7).bits());
  EXPECT_EQ(terms.lexicalForm(typed("7.00", "decimal")), "7.00");
}

TEST_F(TermsTest, WhatNoMachineNumberHoldsIsALiteral) {
  for (const Term term : {typed("9223372036854775808", "integer"), typed("128", "byte"), typed("1.5", "int"),
                          typed("", "int"), typed("+-1", "int"), typed("1e3", "decimal"), typed("inf", "double"),
                          typed("1e999", "double"), typed("yes", "boolean")}) {
    EXPECT_EQ(terms.kind(term), TermKind::Literal) << printTerm(terms, term);
  }
}

TEST_F(TermsTest, LongDecimalsDoNotMerge) {
  EXPECT_EQ(typed("0.10000000000000000000", "decimal"), terms.floating(0.1));
  EXPECT_NE(typed("0.10000000000000000001", "decimal"), terms.floating(0.1));
  EXPECT_EQ(typed("9007199254740993.0", "decimal"), terms.integer(9007199254740993));
  EXPECT_EQ(typed("1152921504606847000.0", "decimal"), terms.integer(1152921504606847000));
}

TEST_F(TermsTest, BooleansLanguagesAndCompoundsHaveSpellingsToo) {
  EXPECT_EQ(typed("1", "boolean"), terms.boolean(true));
  EXPECT_EQ(terms.lexicalForm(typed("1", "boolean")), "1");
  EXPECT_EQ(terms.langString("a", "en-GB"), terms.langString("a", "en-gb"));
  EXPECT_EQ(terms.language(terms.langString("a", "en-GB")), "en-GB");
  const Term floats = wrap(wrap(terms.floating(2)));
  const Term integers = wrap(wrap(terms.integer(2)));
  EXPECT_EQ(floats, integers);
  EXPECT_EQ(printTerm(terms, floats), "f(f(2.0))");
  EXPECT_EQ(printTerm(terms, integers), "f(f(2))");
  EXPECT_EQ(terms.findCompound(terms.string("f"), terms.arguments(floats)), floats);
  EXPECT_FALSE(terms.findCompound(terms.string("f"), std::array{floats}));
}

TEST_F(TermsTest, NestingIsBounded) {
  Term nested = terms.integer(0);
  for (unsigned depth = 0; depth < Terms::kMaxDepth; ++depth) nested = wrap(nested);
  EXPECT_THROW(wrap(nested), Error);
}

TEST_F(TermsTest, ValuesComeBackAsTheyWent) {
  const Fact fact = Fact::triple(Value::blank("b"), Value::literal("01", std::string(xsd::kInteger)),
                                 Value::compound("f", {2.0, true, "a", Value::langString("a", "EN"), Value::iri("a")}));
  Fact back;
  for (const Value& value : fact.arguments) back.arguments.push_back(terms.toValue(terms.intern(value)));
  EXPECT_EQ(back, fact);
  EXPECT_EQ(back.toString(), fact.toString());
}

TEST_F(TermsTest, OrderDependsOnValuesAlone) {
  const std::vector<Term> descending{wrap(terms.integer(2)),
                                     wrap(terms.floating(1.5)),
                                     terms.blank("a"),
                                     terms.iri("b"),
                                     terms.iri("a"),
                                     typed("x", "int"),
                                     typed("2020-01-01T00:00:00Z", "dateTime"),
                                     typed("2020-01-01T00:30:00+01:00", "dateTime"),
                                     terms.langString("a", "fr"),
                                     terms.langString("a", "en"),
                                     terms.string("é"),
                                     terms.string("z"),
                                     terms.boolean(true),
                                     terms.boolean(false),
                                     typed("NaN", "double"),
                                     typed("INF", "double"),
                                     typed("99999999999999999999", "integer"),
                                     terms.floating(0x1p63),
                                     terms.integer(std::numeric_limits<std::int64_t>::max()),
                                     terms.integer(2),
                                     terms.floating(1.5),
                                     terms.integer(-1),
                                     typed("-99999999999999999999", "integer")};
  for (std::size_t i = 0; i < descending.size(); ++i) {
    for (std::size_t j = 0; j < descending.size(); ++j) {
      EXPECT_TRUE(terms.compare(descending[i], descending[j]) == (j <=> i)) << i << " against " << j;
    }
  }
}

TEST_F(TermsTest, CollectKeepsWhatRootsReachAndReusesTheRest) {
  const Term garbage = terms.iri("urn:garbage");
  typed("08", "byte");
  const Term root = terms.compound(
      terms.string("f"), std::array{typed("07", "int"), terms.langString("a", "EN"), terms.literal("b", "urn:type")});
  terms.collect([&](const Terms::Marker& mark) { mark(root); });
  EXPECT_FALSE(terms.findIri("urn:garbage"));
  EXPECT_EQ(terms.iri("urn:new"), garbage);
  EXPECT_EQ(printTerm(terms, root), R"(f(7, "a"@EN, "b"^^<urn:type>))");
  EXPECT_EQ(terms.lexicalForm(terms.arguments(root)[0]), "07");
  EXPECT_EQ(terms.intern(terms.toValue(root)).bits(), root.bits());
  terms.collect([](const Terms::Marker&) {});
  EXPECT_EQ(terms.size(), 0U);
}

TEST_F(TermsTest, ViewsOutliveGrowth) {
  const std::string_view text = terms.text(terms.string("first"));
  for (int i = 0; i < 50'000; ++i) terms.iri(std::to_string(i));
  EXPECT_EQ(text, "first");
  EXPECT_EQ(terms.size(), 50'001U);
}

TEST(InternTable, ThrowsWhenFull) {
  InternTable table(3);
  table.intern({TermKind::Iri, "a"});
  const std::uint32_t last = table.intern({TermKind::Iri, "b"});
  EXPECT_THROW(table.intern({TermKind::Iri, "c"}), Error);
  EXPECT_EQ(table.intern({TermKind::Iri, "b"}), last);
}

RC_GTEST_PROP(TermsProperty, SurvivorsKeepTheirBits, (const std::vector<std::vector<std::string>>& rounds)) {
  Terms terms;
  std::vector<std::pair<std::string, Term>> kept;
  for (const auto& round : rounds) {
    for (const std::string& text : round) kept.emplace_back(text, terms.string(text));
    std::erase_if(kept, [](const auto&) { return *rc::gen::arbitrary<bool>(); });
    terms.collect([&](const Terms::Marker& mark) {
      for (const auto& entry : kept) mark(entry.second);
    });
    RC_ASSERT(terms.size() <= kept.size());
    for (const auto& [text, term] : kept) RC_ASSERT(terms.string(text) == term && terms.text(term) == text);
  }
}

RC_GTEST_PROP(TermsProperty, FloatsReadBack, (double number)) {
  Terms terms;
  const Term term = terms.floating(number);
  RC_ASSERT(terms.literal(terms.lexicalForm(term), terms.datatype(term)).bits() == term.bits());
}

}  // namespace
}  // namespace retex::rete
