#include "rete/program/schema.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "rete/terms/print.h"

namespace retex::rete {
namespace {

class SchemaTest : public testing::Test {
 protected:
  SchemaTest() {
    schema.declare({"price", {{"id", ColumnType::Int}, {"amount", ColumnType::Float}}});
    schema.declare({"book", {{"ticket", ColumnType::Any, true}, {"who", ColumnType::String}}, true});
  }

  /// The conformed fact, or why it does not fit.
  std::string check(const Fact& fact, bool call = false) {
    std::vector<Term> row;
    for (const Value& value : fact.arguments) row.push_back(terms.intern(value));
    const auto misfit =
        call ? schema.conformCall(terms, fact.relation, row) : schema.conformFact(terms, fact.relation, row);
    if (!misfit) return printFact(terms, fact.relation, row);
    return (misfit->argument ? std::to_string(*misfit->argument) + ": " : "") + misfit->message;
  }

  Terms terms;
  Schema schema;
};

TEST_F(SchemaTest, NumbersTakeTheirColumnsKindIfNothingIsLost) {
  EXPECT_EQ(check({"price", {1.0, 2}}), "price(1, 2.0).");
  EXPECT_EQ(check({"price", {1.5, 2}}), "0: column 'id' of 'price' has type int, which 1.5 does not fit");
  EXPECT_EQ(check({"price", {1, 9007199254740993}}),
            "1: column 'amount' of 'price' has type float, which 9007199254740993 does not fit");
}

TEST_F(SchemaTest, ExplainsAWrongNameOrArity) {
  EXPECT_EQ(check({"prize", {}}), "unknown relation 'prize'; did you mean 'price'?");
  EXPECT_EQ(check({"book", {"a"}}), "'book' is an external, not a relation");
  EXPECT_EQ(check({"price", {1}}), "price(id: int, amount: float) takes 2 arguments, not 1");
}

TEST_F(SchemaTest, ACallIsNamedByItsInputs) {
  EXPECT_EQ(check({"book", {"a"}}, true), "book(\"a\").");
  EXPECT_EQ(check({"book", {1, "a"}}, true), "book(out ticket, who: string) takes 1 input, not 2");
}

TEST_F(SchemaTest, ADeclarationMayBeRepeatedButNotChanged) {
  const Declaration price = *schema.find("price");
  EXPECT_NO_THROW(schema.declare(price));
  EXPECT_THROW(schema.declare({"price", {{"id"}}}), Error);
  EXPECT_EQ(schema.find("price")->columns, price.columns);
}

TEST_F(SchemaTest, ACopyFindsItsOwnDeclarations) {
  Schema copy;
  copy = schema;
  EXPECT_EQ(copy.find("price"), &copy.declarations().at("price"));
  EXPECT_NE(copy.find("price"), schema.find("price"));
}

TEST(ColumnType, HasAName) {
  EXPECT_EQ(typeNamed(typeName(ColumnType::Iri)), ColumnType::Iri);
  EXPECT_EQ(typeNamed("text"), std::nullopt);
}

}  // namespace
}  // namespace retex::rete
