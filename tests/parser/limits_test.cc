#include "parser/text/limits.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/parser/scratch_folder.h"
#include "tests/parser/transcript.h"

namespace retex::parser {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

std::string repeated(std::string_view text, std::size_t times) {
  std::string out;
  while (times-- > 0) out += text;
  return out;
}

class Limits : public testing::Test {
 protected:
  std::string read(const std::string& name, std::string_view text) { return transcript.read(folder.write(name, text)); }

  ScratchFolder folder;
  Transcript transcript;
};

TEST_F(Limits, NestingIsBoundedInEveryLanguage) {
  struct Shape {
    std::string file, before, open, middle, close, after;
  };
  for (const Shape& shape : {
           Shape{"p.rules", "-> a(", "f(", "?x", ")", ")."},
           Shape{"p.rules", "", "[-> ", "a()", "]", ""},
           Shape{"d.facts", "<urn:s> <urn:p> ", "f(", "1", ")", "."},
           Shape{"d.ttl", "<urn:s> <urn:p> ", "[ <urn:p> ", "1", "]", "."},
           Shape{"d.trig", "{ <urn:s> <urn:p> ", "(\n", "1", ")", "}"},
       }) {
    const auto nested = [&](std::size_t depth) {
      return read(shape.file, shape.before + repeated(shape.open, depth) + shape.middle + repeated(shape.close, depth) +
                                  shape.after);
    };
    EXPECT_THAT(nested(kMaxNesting - 2), Not(HasSubstr("error"))) << shape.open;
    EXPECT_THAT(nested(200'000), EndsWith("error: brackets are nested more than 500 deep\n")) << shape.open;
  }
}

TEST_F(Limits, BracketsInTurtleTextDoNotCount) {
  const std::string brackets(kMaxNesting + 1, '(');
  const std::string turtle = fmt::format("@prefix : <urn:> . # {0}\n<urn:{0}> :{1} '\\'{0}', '''\n{0}''' .", brackets,
                                         repeated("\\(", kMaxNesting + 1));
  EXPECT_THAT(read("d.ttl", turtle), Not(HasSubstr("error")));
}

TEST_F(Limits, IncludesAreBounded) {
  for (std::size_t depth = 1; depth <= kMaxIncludeDepth; ++depth) {
    folder.write(fmt::format("{}.rules", depth), fmt::format("@include <{}.rules>.", depth + 1));
  }
  EXPECT_EQ(read("0.rules", "@include <1.rules>."), "64.rules:1:10: error: includes are nested more than 64 deep\n");
}

TEST_F(Limits, XmlEntitiesDoNotMultiplyWithoutEnd) {
  std::string xml = "<!DOCTYPE rdf:RDF [<!ENTITY e0 'text'>\n";
  for (int level = 1; level <= 7; ++level) {
    xml += fmt::format("<!ENTITY e{} '{}'>\n", level, repeated(fmt::format("&e{};", level - 1), 10));
  }
  xml += "]>\n<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n";
  xml += "<rdf:Description><rdf:value>&e7;</rdf:value></rdf:Description>\n</rdf:RDF>";
  EXPECT_THAT(read("d.rdf", xml).substr(0, 200), HasSubstr("error"));
}

TEST_F(Limits, XmlEntitiesStandForALimitedText) {
  const auto withUses = [&](const std::string& declarations, const std::string& use, std::size_t times) {
    return read("d.rdf", fmt::format("<!DOCTYPE e:A [<!ENTITY e '{}'>{}]>\n<e:A xmlns:e='urn:'>{}</e:A>",
                                     std::string(100'000, 'x'), declarations, repeated(use, times)));
  };
  const auto refusal = EndsWith("error: the entities stand for more than 64 MiB and 20 times the size of the file\n");
  EXPECT_THAT(withUses("", "<e:p>&e;</e:p>", 1), EndsWith(std::string(100'000, 'x') + "\" .\n"));
  EXPECT_THAT(withUses("", "<e:p>&e;</e:p>", 1000), refusal);
  EXPECT_THAT(withUses("", "<e:p e:q='&e;'/>", 1000), refusal);
  EXPECT_THAT(withUses("<!ENTITY f '&#38;&#x65;;\n&g;'><!ENTITY g '&e;'>", "<e:p>&f;</e:p>", 400), refusal);
}

TEST_F(Limits, XmlAttributesAreBounded) {
  EXPECT_THAT(read("d.rdf", "<e:A xmlns:e='urn:'" + repeated(" e:p='1'", kMaxXmlAttributes) + "/>"),
              EndsWith("error: an element has more than 10000 attributes\n"));
}

TEST_F(Limits, TextOverSeveralLinesIsBounded) {
  const std::string lines = repeated(std::string(kMebibyte, 'x') + '\n', kMaxTextBytes / kMebibyte + 1);
  const auto refusal = EndsWith("error: this text is longer than 64 MiB; is its end missing?\n");
  read("p.rules", "@relation v(x, y) .");
  EXPECT_THAT(read("d.ttl", "<urn:s> <urn:p> '''\n" + lines), refusal);
  EXPECT_THAT(read("d.rdf", "<e:A xmlns:e='urn:'><e:p>" + lines), refusal);
  EXPECT_THAT(read("v.csv", "x,y\n1,\"" + lines), refusal);
}

TEST_F(Limits, CellsOfARowAreBounded) {
  read("p.rules", "@relation v(x, y) .");
  const std::string wide = "1,2" + std::string(kMaxCells, ',') + '\n';
  EXPECT_THAT(read("v.csv", "x,y\n" + wide), EndsWith("error: this row has more than 100000 cells\n"));
  EXPECT_THAT(read("v.csv", wide + "3,4\n"), EndsWith("error: this row has more than 100000 cells\n"));
}

TEST_F(Limits, TheWidestRelationFindsItsColumnsByName) {
  std::string columns = "first";
  std::string header;
  for (std::size_t column = 1; column < kMaxColumns; ++column) {
    columns += ", column_" + std::to_string(column);
    header += "Column " + std::to_string(column) + ';';
  }
  read("p.rules", "@relation v(" + columns + ") .");
  EXPECT_THAT(read("v.csv", header + "First\n" + repeated("0;", kMaxColumns - 1) + "7\n"),
              HasSubstr("v(7" + repeated(", 0", kMaxColumns - 1) + ")."));
}

TEST_F(Limits, XmlDepthCountsOnlyOpenElements) {
  const std::string root = "<e:A xmlns:e='urn:'>";
  const std::string closed = "<e:p\ne:q='/>'/><!-- <a> --><e:p><![CDATA[<a>]]>it's 5%</e:p>\n";
  EXPECT_THAT(read("d.rdf", root + repeated(closed, kMaxXmlDepth + 1) + "</e:A>"), Not(HasSubstr("error")));
  EXPECT_THAT(read("d.rdf", root + repeated("<e:p><e:A>", kMaxXmlDepth)),
              EndsWith("error: elements are nested more than 10000 deep\n"));
}

TEST_F(Limits, TablesAreReadBeyondTheirSample) {
  read("p.rules", "@relation v(x: float, y) .");
  EXPECT_THAT(read("v.csv", "x,y\n" + repeated("1,a\n", 998) + "2,\"b\nc\"\n3,d"),
              EndsWith("v(2.0, \"b\\nc\").\nv(3.0, \"d\").\n"));
  EXPECT_THAT(read("v.csv", "x\ty\n" + repeated("1.234\ta\n", 1500) + "2,5\tb"),
              EndsWith("v.csv:1502:1: error: column 'x': '2,5' has a decimal comma, but earlier numbers were read with "
                       "a decimal point\n"));
}

}  // namespace
}  // namespace retex::parser
