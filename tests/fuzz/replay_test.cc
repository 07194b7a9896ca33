// Runs the files in inputs/TARGET/. A name starts with `accepted` or `refused`, which is the right outcome.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>
#include <string>

#include "tests/fuzz/targets.h"

namespace retex::fuzz {

void PrintTo(const Target& target, std::ostream* out) { *out << target.name; }  // NOLINT: gtest's name

namespace {

class KeptInputs : public testing::TestWithParam<Target> {};

TEST_P(KeptInputs, HaveTheirOutcomes) {
  const std::filesystem::path inputs = RETEX_SOURCE_DIR "/tests/fuzz/inputs";
  std::set<std::string> outcomes;
  for (const auto& entry : std::filesystem::directory_iterator(inputs / GetParam().name)) {
    SCOPED_TRACE(entry.path().string());
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string input(std::istreambuf_iterator<char>(file), {});
    const std::string outcome = GetParam().accepts(input) ? "accepted" : "refused";
    EXPECT_TRUE(entry.path().filename().string().starts_with(outcome)) << "it is " << outcome;
    outcomes.insert(outcome);
  }
  EXPECT_EQ(outcomes.size(), 2) << "only an input of each outcome shows that the target reaches its reader";
}

INSTANTIATE_TEST_SUITE_P(Fuzz, KeptInputs, testing::ValuesIn(targets().begin(), targets().end()),
                         [](const testing::TestParamInfo<Target>& test) { return std::string(test.param.name); });

}  // namespace
}  // namespace retex::fuzz
