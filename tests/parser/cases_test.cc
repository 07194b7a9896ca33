// Runs the files in cases/. Each holds cases of this form:
//
//   === What the case shows
//   -- NAME --            a file, which is written and then read; `(not read)` after its name only writes it
//   -- expected --        the transcript of the files since the last such part
//
// Terms and declarations last for the whole case.

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "parser/text/characters.h"
#include "tests/parser/scratch_folder.h"
#include "tests/parser/transcript.h"

namespace retex::parser {
namespace {

struct Part {
  std::string name;
  std::string text;
  std::size_t line = 0;
};

struct Case {
  std::filesystem::path file;
  std::string title;
  std::vector<Part> parts;
};

void PrintTo(const Case& test, std::ostream* out) { *out << test.file.filename().string(); }  // NOLINT: gtest's name

std::vector<Case> allCases() {
  std::vector<Case> cases;
  for (const auto& entry : std::filesystem::directory_iterator(RETEX_SOURCE_DIR "/tests/parser/cases")) {
    std::ifstream in(entry.path());
    std::size_t number = 1;
    for (std::string line; std::getline(in, line); ++number) {
      if (line.starts_with("=== ")) {
        cases.push_back({entry.path(), line.substr(4), {}});
      } else if (line.starts_with("-- ") && line.ends_with(" --")) {
        cases.back().parts.push_back({line.substr(3, line.size() - 6), "", number});
      } else {
        cases.back().parts.back().text += line + '\n';
      }
    }
  }
  std::ranges::stable_sort(cases, {}, &Case::file);
  return cases;
}

class Cases : public testing::TestWithParam<Case> {};

TEST_P(Cases, GiveTheExpectedTranscript) {
  constexpr std::string_view kNotRead = " (not read)";
  const ScratchFolder folder;
  Transcript transcript;
  std::string actual;
  ASSERT_EQ(GetParam().parts.back().name, "expected");
  for (const Part& part : GetParam().parts) {
    if (part.name == "expected") {
      EXPECT_EQ(trimmed(actual), trimmed(part.text)) << GetParam().file.string() << ':' << part.line;
      actual.clear();
    } else if (part.name.ends_with(kNotRead)) {
      folder.write(part.name.substr(0, part.name.size() - kNotRead.size()), part.text);
    } else {
      actual += transcript.read(folder.write(part.name, part.text));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Parser, Cases, testing::ValuesIn(allCases()), [](const testing::TestParamInfo<Case>& test) {
  std::string name = test.param.file.stem().string() + ' ' + test.param.title;
  std::ranges::replace_if(
      name, [](char c) { return !isLetterOrDigit(c); }, '_');
  return name;
});

}  // namespace
}  // namespace retex::parser
