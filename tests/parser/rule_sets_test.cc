#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "parser/files.h"
#include "parser/jena/rules.h"
#include "tests/parser/scratch_folder.h"

namespace retex::parser {
namespace {

TEST(RuleSets, ASetCountsOnceHoweverItIsNamed) {
  rete::Terms terms;
  const rete::Program once = parseRules(terms, "a.rules", "@include <OWLMicro>.");
  const rete::Program often = parseRules(terms, "b.rules", "@include <rdfs>. @include <owlMICRO>. @include <RDFS>.");
  EXPECT_EQ(often.rules.size(), once.rules.size());
  EXPECT_EQ(std::ranges::count(often.rules, std::string("rdfs9"), &rete::Rule::name), 1);
}

TEST(RuleSets, ABundleUsesASetWithoutHoldingIt) {
  ScratchFolder folder;
  folder.write("lib/schema.rules", "@include <RDFS>.");
  const SentFile sent = bundleRuleFile(folder.write("p.rules", "@include <lib/schema.rules>."));
  EXPECT_EQ(sent.files->size(), 2U);
  rete::Terms terms;
  const rete::Program program = readRuleFile(terms, sent);
  ASSERT_FALSE(program.rules.empty());
  EXPECT_EQ(program.rules.front().place.source->name, "<RDFS>");
}

}  // namespace
}  // namespace retex::parser
