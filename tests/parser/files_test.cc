#include "parser/files.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <boost/algorithm/string/replace.hpp>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "tests/parser/scratch_folder.h"
#include "tests/parser/transcript.h"

namespace retex::parser {
namespace {

TEST(Files, TheEndingDecidesTheKind) {
  EXPECT_EQ(fileKind("a.b/P.Rules"), FileKind::Rules);
  EXPECT_EQ(fileKind("p.rules.gz"), FileKind::Rules);
  EXPECT_EQ(fileKind("d.NT.GZ"), FileKind::Data);
  EXPECT_EQ(fileKind("-"), FileKind::Data);
  EXPECT_THROW(fileKind("c.changes"), Error);
  EXPECT_THROW(fileKind("a.ttl/d"), Error);
}

TEST(Files, TheBaseIriIsTheFile) {
  const ScratchFolder folder;
  EXPECT_THAT(Transcript().read(folder.write("my é/d.ttl", "<> <urn:p> <./a/../b#c> .")),
              testing::MatchesRegex("<file:///.*/my%20%C3%A9/d.ttl> <urn:p> <file:///.*/my%20%C3%A9/b#c> .\n"));
}

TEST(Files, ANoBreakSpaceSeparatesWords) {
  const ScratchFolder folder;
  const std::vector<std::pair<std::string, std::string>> files = {
      {"declarations.rules",
       "@prefix ex : urn:x: .\n@relation v ( x , y : any ) .\n@relation w ( ) = z : int .\n"
       "@external book ( id , out ticket : int ) async .\n@memo v lazy .\n[ v ( @a , ?y ) -> v ( ex:b , _:c ) ]\n"},
      {"d.facts", "v ( @a , _:b ) .\nv ( 1 , true ) .\nw = 2 .\n_:b <urn:p> _:c .\n"},
      {"c.changes", "unload x.rules\ncommit # now\n"},
      {"p.meld", "type linear a ( node , int ) .\na ( @x , 1 ) .\n"},
      {"p.dyna", "total += price ( X ) for X > 1 .\n"},
  };
  Transcript plain;
  Transcript pasted;
  for (const auto& [name, text] : files) {
    const std::string expected = plain.read(folder.write(name, text));
    EXPECT_THAT(expected, testing::Not(testing::HasSubstr("error")));
    EXPECT_EQ(pasted.read(folder.write(name, boost::replace_all_copy(text, " ", "\u00A0"))), expected);
  }
  EXPECT_EQ(pasted.read(folder.write("v.csv", "y\u00A0_,x\n1,2\n")), "v(2, 1).\n");
}

TEST(Files, WhatTheSinkThrowsStopsTheReaderAndReachesTheCaller) {
  struct Stop {};
  const ScratchFolder folder;
  const std::map<std::string, std::string> files = {
      {"d.ttl", "[ <urn:p> 1, 2, 3 ] <urn:p> 4 ."},
      {"d.nt", "<urn:s> <urn:p> \"\\n\" .\n<urn:s> <urn:p> <urn:o> ."},
      {"d.nq", "<urn:s> <urn:p> <urn:o> .\n<urn:s> <urn:p> <urn:o> ."},
      {"d.rdf", "<rdf:Bag xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' rdf:value='x'/>"},
  };
  for (const auto& [name, text] : files) {
    rete::Terms terms;
    int calls = 0;
    const FactSink sink = [&](std::string_view /*relation*/, rete::Tuple /*arguments*/) {
      ++calls;
      throw Stop();
    };
    EXPECT_THROW(readDataFile(terms, {}, folder.write(name, text), sink), Stop) << name;
    EXPECT_EQ(calls, 1) << name;
  }
}

}  // namespace
}  // namespace retex::parser
