#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <string>
#include <thread>
#include <vector>

#include "parser/fact_block.h"
#include "rete/eval/threads.h"
#include "rete/terms/print.h"
#include "tests/parser/scratch_folder.h"
#include "tests/parser/transcript.h"

namespace retex::parser {
namespace {

/// Enough for several rounds of pieces.
constexpr int kManyLines = 40'000;

struct LoadOutcome {
  std::vector<std::string> facts;
  std::vector<std::uint32_t> bits;
  std::string error;

  bool operator==(const LoadOutcome&) const = default;
};

rete::Schema loadersSchema() {
  using rete::ColumnType;
  rete::Schema schema;
  schema.declare({.name = "any", .columns = {{"a"}, {"b"}}});
  schema.declare({.name = "typed", .columns = {{"a", ColumnType::Float}, {"b", ColumnType::String}}});
  return schema;
}

LoadOutcome loadWith(unsigned threadCount, const std::string& path) {
  LoadOutcome loaded;
  rete::Terms terms;
  rete::Threads threads(threadCount);
  const std::thread::id caller = std::this_thread::get_id();
  const auto sink = [&](const FactBlock& block) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    for (const FactBlock::Fact& fact : block.facts) {
      loaded.facts.push_back(rete::printFact(terms, FactBlock::nameOf(fact), block.argumentsOf(fact)));
      for (const rete::Term term : block.argumentsOf(fact)) loaded.bits.push_back(term.bits());
    }
  };
  try {
    readDataBlocks(terms, loadersSchema(), path, sink, nullptr, &threads);
  } catch (const Error& error) {
    loaded.error = firstLineOf(error);
  }
  return loaded;
}

/// Also checks that threads make no difference.
LoadOutcome loadText(const std::string& name, const std::string& text) {
  const ScratchFolder folder;
  LoadOutcome alone = loadWith(1, folder.write(name, text));
  EXPECT_TRUE(alone == loadWith(4, name));
  return alone;
}

/// As they print. Their lengths vary, so pieces are cut at every kind of place.
std::vector<std::string> manyTriples() {
  std::vector<std::string> lines;
  for (int line = 0; line < kManyLines; ++line) {
    const int value = line * 7919 % 9001;
    const std::array objects = {fmt::format("<http://example.org/s{}>", value),
                                fmt::format("\"{}\"", std::string(value % 200, 'x')),
                                fmt::format("_:b{}", value),
                                fmt::format("\"été {}\"@fr-CA", value),
                                fmt::format(R"("a \"{}\"")", value),
                                fmt::format("\"{}\"^^<http://www.w3.org/2001/XMLSchema#integer>", value),
                                fmt::format("\"{}\"^^<urn:type>", value)};
    lines.push_back(
        fmt::format("<http://example.org/s{}> <urn:p{}> {} .", line / 3, line % 2, objects[line % objects.size()]));
  }
  return lines;
}

std::string textOfLines(const std::vector<std::string>& lines, std::string_view lineEnd = "\n") {
  std::string text;
  for (const std::string& line : lines) text.append(line).append(lineEnd);
  return text;
}

TEST(LineLoader, GivesEachFactOnceAndInOrder) {
  std::vector<std::string> lines = manyTriples();
  lines[kManyLines - 99] = fmt::format("<urn:s> <urn:p> \"{}\" .", std::string(300'000, 'y'));
  for (const auto& [name, lineEnd] : {std::pair{"d.nt", "\n"}, {"d.nq", "\r\n"}, {"d.facts", "\r"}}) {
    std::string text = "# A comment.\n\n" + textOfLines(lines, lineEnd);
    text.erase(text.rfind('.') + 1);
    const LoadOutcome loaded = loadText(name, text);
    EXPECT_EQ(loaded.error, "") << name;
    EXPECT_TRUE(loaded.facts == lines) << name;
  }
}

TEST(LineLoader, ALateFaultComesAfterTheFactsBeforeIt) {
  constexpr std::size_t kBefore = kManyLines - 5000;
  const std::vector<std::string> good = manyTriples();
  const std::vector<std::pair<std::string, std::string>> faults = {{"<urn:s> <urn:p> <urn:a b> .", "IRI"},
                                                                   {"<urn:s> <urn:p> \"\xE9\" .", "mixes UTF-8"},
                                                                   {std::string("# \0", 3), "a zero byte"}};
  for (const auto& [line, message] : faults) {
    std::vector<std::string> lines = good;
    lines[kBefore] = line;
    lines[kBefore + 2000] = "another fault";
    const LoadOutcome loaded = loadText("d.nt", textOfLines(lines));
    EXPECT_THAT(loaded.error, testing::StartsWith(fmt::format("d.nt:{}:", kBefore + 1)));
    EXPECT_THAT(loaded.error, testing::HasSubstr(message));
    EXPECT_TRUE(loaded.facts == std::vector(good.begin(), good.begin() + kBefore)) << message;
  }
}

TEST(LineLoader, AFaultOfTheEncodingHasItsLine) {
  std::string text = "\xFF\xFE";
  for (int line = 0; line < kManyLines; ++line) {
    for (const char c : fmt::format("<http://example.org/s{}> <http://example.org/p> <urn:o> .\n", line)) {
      text += {c, '\0'};
    }
  }
  text += {'\0', '\xDC', 'a', '\0'};
  const LoadOutcome loaded = loadText("d.nt", text);
  EXPECT_EQ(loaded.facts.size(), kManyLines);
  EXPECT_THAT(loaded.error, testing::StartsWith(fmt::format("d.nt:{}:", kManyLines + 1)));
}

TEST(LineLoader, APlainLineMeansWhatTheFullParserMakesOfIt) {
  const std::vector<std::string> values = {"0",         "007",
                                           "-5",        "67108863",
                                           "67108864",  "99999999999999999999",
                                           "1.50",      "-0.0",
                                           "1.",        "1e3",
                                           "true",      "truth",
                                           "\"\"",      "\"a\"@EN-gb",
                                           "\"a\"@en-", "\"a\"^^<urn:t>",
                                           "<urn:a>",   "<relative>",
                                           "_:b",       "_:b.c",
                                           "f(1)",      "\"01\"^^<http://www.w3.org/2001/XMLSchema#integer>"};
  const ScratchFolder folder;
  for (const std::string& value : values) {
    for (const std::string& line : {fmt::format("any({0}, {0}).", value), fmt::format("typed({}, \"s\").", value),
                                    fmt::format("typed(0.5, {}).", value), fmt::format("any({}).", value),
                                    fmt::format("<urn:s> <urn:p> {} .", value)}) {
      // A comment after it sends a line to the full parser.
      const LoadOutcome plain = loadWith(1, folder.write("d.facts", line));
      EXPECT_TRUE(plain == loadWith(1, folder.write("d.facts", line + " # why"))) << line;
    }
  }
}

}  // namespace
}  // namespace retex::parser
