#include "parser/files.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>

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
