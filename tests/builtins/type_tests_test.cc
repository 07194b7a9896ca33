#include "tests/builtins/builtin_test.h"

namespace retex::builtins {
namespace {

std::string passingTests(const Value& value) {
  std::string passing;
  for (const char* name : {"isLiteral", "notLiteral", "isBNode", "notBNode", "isFunctor", "notFunctor"}) {
    if (passes(name, {value})) passing += std::string(passing.empty() ? "" : " ") + name;
  }
  return passing;
}

bool hasType(const Value& value, const std::string& xsdType) {
  const Value datatype = Value::iri(std::string(rete::xsd::kNamespace) + xsdType);
  const bool has = passes("isDType", {value, datatype});
  EXPECT_NE(passes("notDType", {value, datatype}), has);
  return has;
}

TEST(TypeTests, TellKindsApart) {
  EXPECT_EQ(passingTests(1), "isLiteral notBNode notFunctor");
  EXPECT_EQ(passingTests(Value::iri("urn:a")), "notLiteral notBNode notFunctor");
  EXPECT_EQ(passingTests(Value::blank("a")), "notLiteral isBNode notFunctor");
  EXPECT_EQ(passingTests(Value::compound("f", {})), "notBNode isFunctor");
}

TEST(TypeTests, ADatatypeTakesItsFamilysValuesThatFit) {
  EXPECT_TRUE(hasType(127, "byte"));
  EXPECT_FALSE(hasType(128, "byte"));
  EXPECT_TRUE(hasType(1, "decimal"));
  EXPECT_FALSE(hasType(1, "double"));
  EXPECT_FALSE(hasType(typed("1.0", "decimal"), "integer"));
  EXPECT_TRUE(hasType(typed("18446744073709551615", "integer"), "unsignedLong"));
  EXPECT_TRUE(hasType("en-GB", "language"));
  EXPECT_FALSE(hasType("a b", "NCName"));
  EXPECT_FALSE(hasType(Value::langString("a", "en"), "string"));
  EXPECT_TRUE(hasType(typed("P1D", "duration"), "dayTimeDuration"));
}

TEST(TypeTests, AnIllFormedLiteralHasNoDatatype) {
  const Value anyLiteral = Value::iri("http://www.w3.org/2000/01/rdf-schema#Literal");
  for (const char* type : {"int", "double", "boolean", "date", "duration", "hexBinary"}) {
    EXPECT_FALSE(hasType(typed("x", type), type)) << type;
    EXPECT_FALSE(passes("isDType", {typed("x", type), anyLiteral})) << type;
  }
  EXPECT_TRUE(passes("isDType", {Value::literal("x", "urn:type"), anyLiteral}));
}

TEST(TypeTests, OnlyTestsThatIgnoreSpellingsAreFilters) {
  const rete::Functors functors = standardFunctors();
  EXPECT_TRUE(functors.at("isLiteral").filter);
  EXPECT_FALSE(functors.at("isDType").filter);
  EXPECT_FALSE(functors.at("regex").filter);
}

}  // namespace
}  // namespace retex::builtins
