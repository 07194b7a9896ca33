#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "parser/facts/fact_line.h"
#include "parser/jena/rules.h"

namespace retex::parser {
namespace {

/// The three bytes at each place, in the order of the structure.
class PlaceCollector {
 public:
  void add(const rete::Rule& rule) {
    add(rule.place);
    addAll(rule.body);
    addAll(rule.head);
    addAll(rule.nested);
  }
  void add(const rete::Step& step) {
    add(step.place);
    addAll(step.arguments);
    addAll(step.body);
  }
  void add(const rete::Expr& expr) {
    add(expr.place);
    addAll(expr.arguments);
  }
  void add(const rete::Place& place) {
    starts.push_back(place.source ? place.source->text.substr(place.offset, 3) : "");
  }

  std::vector<std::string> starts;

 private:
  template <typename T>
  void addAll(const std::vector<T>& items) {
    for (const T& item : items) add(item);
  }
};

TEST(Places, EveryPartOfAProgramHasOne) {
  rete::Terms terms;
  const rete::Program program = parseRules(terms, "p.rules", R"(
    @relation order(id) .
    @memo paid lazy .
    [r: (?s rdf:p f(?o, 'x')) & ins:a(12) & noValue(?t q) & countOf(?n, b(_)) -> [c() <- d(g(1))]])");
  PlaceCollector places;
  places.add(program.declarations.at(0).place);
  places.add(program.memos.at(0).place);
  places.add(program.rules.at(0));
  EXPECT_THAT(places.starts,
              testing::ElementsAre("ord", "pai", "[r:", "(?s", "?s ", "rdf", "f(?", "?o,", "'x'", "ins", "12)", "noV",
                                   "noV", "?t ", "q) ", "noV", "cou", "?n,", "b(_", "_))", "[c(", "d(g", "g(1", "c()"));
}

TEST(Places, TextInMemoryMayHaveAnyLineEnd) {
  rete::Terms terms;
  const rete::Program program = parseRules(terms, "p.rules", "\uFEFF# One.\r\n# Two.\r-> a().");
  EXPECT_EQ(program.rules.at(0).place.line(), 3);
}

TEST(Places, AFactLineKeepsItsFileAndNumber) {
  const FactLine line{.line = "+  a(1).", .offset = 1, .file = "c.changes", .lineNumber = 7};
  const Diagnostic diagnostic = placeOf(line).error("why");
  EXPECT_THAT(diagnostic.toString(), testing::StartsWith("c.changes:7:4: error: why\n"));
  EXPECT_EQ(diagnostic.sourceLine, line.line);
}

}  // namespace
}  // namespace retex::parser
