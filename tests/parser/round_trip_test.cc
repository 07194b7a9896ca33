#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "parser/facts/fact_line.h"
#include "parser/files.h"
#include "parser/jena/rules.h"
#include "parser/text/characters.h"
#include "rete/terms/print.h"
#include "tests/parser/scratch_folder.h"

namespace retex::parser {
namespace {

using rete::Term;

/// What is printed reads back. The parameter is the seed.
class RoundTrip : public testing::TestWithParam<int> {
 protected:
  std::uint64_t below(std::uint64_t limit) { return random_() % limit; }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }

  std::string anyText() {
    constexpr std::u32string_view kAwkward = U"\"'\\\n\r\t #.,;()<>@^é한\u00A0\uFEFF😀";
    std::string text;
    for (std::uint64_t length = below(8); length > 0; --length) {
      appendUtf8(text, below(2) == 0 ? kAwkward[below(kAwkward.size())] : static_cast<char32_t>(below(128)));
    }
    return text;
  }

  /// Every reader takes it: no escape is needed, and it is absolute.
  Term plainIri() { return terms.iri("urn:" + pick({"a", "é", "a#b", "a(1),2", "a.", "%20"})); }

  Term anyLiteral() {
    const std::string xsd = "http://www.w3.org/2001/XMLSchema#";
    switch (below(7)) {
      case 0:
        return terms.integer(static_cast<std::int64_t>(random_()) >> below(64));
      case 1:
        return terms.floating(std::bit_cast<double>(random_()));
      case 2:
        return terms.literal(pick({"INF", "-INF", "NaN", "-0.0", "5e-324", "042", "1e22", "99999999999999999999", "x"}),
                             xsd + pick({"double", "float", "decimal", "integer", "long"}));
      case 3:
        return terms.boolean(below(2) == 0);
      case 4:
        return terms.langString(anyText(), pick({"en", "de-ch-1996"}));
      case 5:
        return terms.literal(anyText(), "urn:type");
      default:
        return terms.string(anyText());
    }
  }

  Term anyTerm(int depth) {
    switch (below(depth == 0 ? 5 : 6)) {
      case 0:
        return terms.iri(anyText());
      case 1:
        return terms.blank(pick({"b", "1", "a.b", "a-", "é", "_"}));
      case 5:
        return terms.compound(terms.string(anyName()), anyTerms(below(3), depth - 1));
      default:
        return anyLiteral();
    }
  }

  std::string anyName() { return pick({"f", "true", "plan:is-late", "größe", "e1", "a.b"}); }

  std::vector<Term> anyTerms(std::uint64_t count, int depth) {
    std::vector<Term> list;
    while (count-- > 0) list.push_back(anyTerm(depth));
    return list;
  }

  rete::Terms terms;

 private:
  std::mt19937_64 random_{static_cast<std::uint64_t>(GetParam())};
};

TEST_P(RoundTrip, FactLines) {
  ParsedFact fact;
  for (int round = 0; round < 2000; ++round) {
    const std::string relation = below(3) == 0 ? "" : anyName();
    const std::vector<Term> arguments = anyTerms(relation.empty() ? 3 : below(4), 3);
    const std::string line = rete::printFact(terms, relation, arguments);
    parseFactLine(terms, {}, {line}, Expect::Anything, fact);
    ASSERT_EQ(fact.arguments, arguments) << line;
    ASSERT_EQ(fact.relation, relation) << line;
  }
}

TEST_P(RoundTrip, ConstantsInRules) {
  for (int round = 0; round < 1000; ++round) {
    const Term term = anyTerm(3);
    const std::string goal = fmt::format("a({})", rete::printTerm(terms, term));
    ASSERT_EQ(parseGoal(terms, goal, {}).body.at(0).arguments.at(0).term, term) << goal;
  }
}

TEST_P(RoundTrip, TriplesInEverySyntax) {
  std::string text;
  for (int round = 0; round < 500; ++round) {
    const std::vector triple = {plainIri(), plainIri(), below(4) == 0 ? plainIri() : anyLiteral()};
    text += rete::printFact(terms, "", triple) + '\n';
  }
  const ScratchFolder folder;
  for (const char* name : {"d.facts", "d.nt", "d.nq", "d.ttl", "d.trig"}) {
    std::string again;
    readDataFile(terms, {}, folder.write(name, text), [&](std::string_view relation, rete::Tuple triple) {
      again += rete::printFact(terms, relation, triple) + '\n';
    });
    EXPECT_EQ(again, text) << name;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RoundTrip, testing::Range(1, 6));

}  // namespace
}  // namespace retex::parser
