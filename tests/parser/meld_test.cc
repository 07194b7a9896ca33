#include "parser/meld/meld.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <string>

#include "parser/files.h"
#include "rete/linear/functions.h"
#include "tests/parser/scratch_folder.h"

namespace retex::parser {
namespace {

class Meld : public testing::Test {
 protected:
  /// `text` with `{0}` as 0, 1, 2... and `{1}` as one more.
  static std::string numbered(std::string_view text, std::size_t times) {
    std::string out;
    for (std::size_t i = 0; i < times; ++i) out += fmt::format(fmt::runtime(text), i, i + 1);
    return out;
  }

  rete::Program read(const std::string& text, const MeldSettings& settings = {}) {
    const std::string types = "type linear a(node, int). type linear l(node, list int).\n";
    return readMeldFile(terms, folder.write("p.meld", types + text), nullptr, settings);
  }

  std::string errorOf(const std::string& text, const MeldSettings& settings = {}) {
    try {
      read(text, settings);
    } catch (const Error& error) {
      return error.diagnostics().front().message;
    }
    return "no error";
  }

  ScratchFolder folder;
  rete::Terms terms;
};

TEST_F(Meld, NoInputOverflowsTheStack) {
  constexpr std::size_t kMany = 20'000;
  for (const std::string& text : {
           "a(@1, " + numbered("(", kMany),
           "l(@1, " + numbered("[", kMany),
           "a(@1, " + numbered("- ", kMany),
           "a(A, _), " + numbered("not ", kMany),
           "a(@1, " + numbered("1 + ", kMany) + "1).",
           "l(@1, [" + numbered("1, ", kMany) + "1 | []]).",
           "type t(node, " + numbered("list ", kMany),
           "a(A, _) -o " + numbered("exists B{0}. (", kMany),
           "a(A, _) -o " + numbered("if true then ", kMany),
           numbered("const c{0} = c{1}.\n", kMany) + "a(@1, c0).",
       }) {
    EXPECT_THAT(errorOf(text), testing::HasSubstr("more than 500")) << text.substr(0, 30);
  }
  EXPECT_EQ(errorOf(numbered("a(A, _), ", kMany) + "1 -o 1."), "a body has at most 500 facts and conditions");
  EXPECT_EQ(errorOf("a(A, X0) -o " + numbered("X{1} = X{0}, ", 600) + "1."), "a head has at most 500 assignments");
}

TEST_F(Meld, NothingGrowsExponentially) {
  EXPECT_THAT(errorOf("const c0 = 1." + numbered(" const c{1} = c{0} + c{0}.", 60) + " a(@1, c60)."),
              testing::EndsWith("too large"));
  EXPECT_THAT(errorOf("fun f0(int X) : int = X." + numbered(" fun f{1}(int X) : int = f{0}(f{0}(X)).", 60)),
              testing::EndsWith("too large"));
  EXPECT_EQ(errorOf("type int t0." + numbered(" type :(t{0}, t{0}) t{1}.", 60)), "this type has more than 1000 parts");
  EXPECT_EQ(errorOf("a(A, X0)" + numbered(", X{1} = :(X{0}, X{0})", 60) + " -o 1."),
            "this type has more than 1000 parts");
}

TEST_F(Meld, LongListsAndManyAxiomsAreRead) {
  const rete::Program program =
      read("l(@1, [" + numbered("{0}, ", 100'000) + "0]).\n" + numbered("a(@{0}, {1}).\n", 100'000));
  ASSERT_EQ(program.rules.size(), 100'001U);
  EXPECT_EQ(program.rules.front().head.front().arguments.back().arguments.size(), 100'001U);
  EXPECT_EQ(program.rules.back().length, std::string_view("a(@99999, 100000).").size());
}

TEST_F(Meld, ASuppliedConstantIsOneExpression) {
  EXPECT_EQ(errorOf("a(@1, n).", {{{"n", "1 2"}}, {}}), "expected the end of the value, found '2'");
  EXPECT_EQ(errorOf("a(@1, n).", {{{"n", "'1'"}}, {}}), "expected int, found string");
}

TEST_F(Meld, ABundleNeedsNoConstantsAndNoDisk) {
  folder.write("lib/types.meld", "type linear a(node, int).");
  const SentFile sent = bundleRuleFile(folder.write("p.LM", "include #lib/types.meld\na(@1, n)."));
  folder.write("lib/types.meld", "changed");
  const rete::Program program = readMeldFile(terms, sent.name, sent.files, {{{"n", "1"}}, {}});
  EXPECT_EQ(program.rules.size(), 1U);
  EXPECT_EQ(program.files, sent.files);

  folder.write("on-disk.meld", "");
  const auto partial = std::make_shared<Files>(Files{{"q.meld", "include #on-disk.meld"}});
  EXPECT_THROW(readMeldFile(terms, "q.meld", partial, {}), Error);
}

TEST_F(Meld, TheManualListsEachFunction) {
  std::ifstream page(RETEX_SOURCE_DIR "/docs/linear-meld.md");
  const std::string manual(std::istreambuf_iterator<char>(page), {});
  for (const rete::linear::Function& function : rete::linear::allFunctions()) {
    EXPECT_NE(manual.find(fmt::format("`{}`", function.name)), std::string::npos) << function.name;
  }
}

}  // namespace
}  // namespace retex::parser
