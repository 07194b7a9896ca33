#include "rete/terms/print.h"

#include <gtest/gtest.h>

#include <limits>
#include <string>

#include "rete/terms/xsd.h"
#include "retex/error.h"
#include "retex/extension.h"

namespace retex::rete {
namespace {

std::string asObject(const Value& object) {
  const std::string line = Fact::triple(Value::blank("s"), Value::iri("urn:p"), object).toString();
  const std::string start = "_:s <urn:p> ";
  EXPECT_TRUE(line.starts_with(start));
  return line.substr(start.size());
}

TEST(Print, RelationsHaveBareNumbers) {
  const Value spelt = Value::literal("02.50", std::string(xsd::kDecimal));
  EXPECT_EQ((Fact{"r", {-1, 2.0, spelt, 1e21, 1e-7, true}}).toString(), "r(-1, 2.0, 2.5, 1.0e21, 1.0e-7, true).");
  EXPECT_EQ((Fact{"happy", {}}).toString(), "happy().");
  EXPECT_EQ(Value(-std::numeric_limits<double>::infinity()).toString(),
            R"("-INF"^^<http://www.w3.org/2001/XMLSchema#double>)");
  EXPECT_EQ((Call{1, "book", {1}, {"ticket"}}).toString(), R"(book(1, "ticket").)");
}

TEST(Print, TriplesHaveTypedNumbers) {
  EXPECT_EQ(asObject(1), R"("1"^^<http://www.w3.org/2001/XMLSchema#integer> .)");
  EXPECT_EQ(asObject(2.0), R"("2.0"^^<http://www.w3.org/2001/XMLSchema#double> .)");
  EXPECT_EQ(asObject(Value::literal("02.50", std::string(xsd::kDecimal))),
            R"("02.50"^^<http://www.w3.org/2001/XMLSchema#decimal> .)");
}

TEST(Print, EscapesWhatWouldNotReadBack) {
  EXPECT_EQ(Value("\"\\\n\r\t\x01é").toString(), R"("\"\\\n\r\t\u0001é")");
  EXPECT_EQ(Value::iri("urn:a b>").toString(), R"(<urn:a\u0020b\u003E>)");
  EXPECT_EQ(Value::blank("a.b c.").toString(), "_:a.b_x20c_x2E");
}

TEST(Print, NTriplesCannotSayEverything) {
  Terms terms;
  const Term iri = terms.iri("urn:a");
  EXPECT_TRUE(isNTriple(terms, terms.blank("b"), iri, terms.integer(1)));
  EXPECT_FALSE(isNTriple(terms, terms.integer(1), iri, iri));
  EXPECT_FALSE(isNTriple(terms, iri, terms.blank("b"), iri));
  EXPECT_FALSE(isNTriple(terms, iri, iri, terms.compound(terms.string("f"), {})));
}

TEST(Value, ComparesAsTermsDo) {
  EXPECT_EQ(Value(2), Value(2.0));
  EXPECT_NE(Value(9007199254740993), Value(9007199254740992.0));
  EXPECT_NE(Value(1), Value(true));
  EXPECT_EQ(Value::langString("a", "EN"), Value::langString("a", "en"));
  EXPECT_EQ(Value::literal("a", std::string(xsd::kString)), Value("a"));
}

TEST(Value, RefusesToBeAnotherKind) {
  EXPECT_EQ(Value(2).asFloat(), 2.0);
  EXPECT_THROW((void)Value(2.5).asInteger(), Error);
  EXPECT_THROW((void)Value("2").asFloat(), Error);
  EXPECT_THROW((void)Value(1).asBoolean(), Error);
}

}  // namespace
}  // namespace retex::rete
