#include "tools/common/profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "tools/common/memory.h"
#include "tools/common/results.h"

namespace retex::tools {
namespace {

constexpr std::string_view kProfileRow = "{:>13} {:>5} {:>13} {:>5} {:>12} {:>5}  {}";

template <class Number>
std::string shareOf(Number part, Number whole) {
  return whole > 0 ? fmt::format("{:.0f}%", 100 * static_cast<double>(part) / static_cast<double>(whole)) : "-";
}

std::string sizeInUnits(std::uint64_t bytes) {
  constexpr std::uint64_t kKibibyte = 1024;
  if (bytes < kKibibyte) return fmt::format("{} B", bytes);
  const auto size = static_cast<double>(bytes);
  return bytes < kMebibyte ? fmt::format("{:.1f} KiB", size / kKibibyte) : fmt::format("{:.1f} MiB", size / kMebibyte);
}

std::string profileRow(const RuleProfile& cost, const RuleProfile& total, std::string_view label) {
  return fmt::format(kProfileRow, fmt::format("{:.3f} ms", cost.seconds * 1000), shareOf(cost.seconds, total.seconds),
                     cost.tokens, shareOf(cost.tokens, total.tokens), sizeInUnits(cost.bytes),
                     shareOf(cost.bytes, total.bytes), label);
}

}  // namespace

void reportProfile(Console& console, std::vector<RuleProfile> rules) {
  RuleProfile total;
  for (const RuleProfile& rule : rules) {
    total.seconds += rule.seconds;
    total.tokens += rule.tokens;
    total.bytes += rule.bytes;
  }
  std::ranges::stable_sort(rules, std::greater(),
                           [](const RuleProfile& rule) { return std::pair(rule.seconds, rule.tokens); });
  console.report(fmt::format(kProfileRow, "time", "", "tokens", "", "memory", "", "rule"));
  for (const RuleProfile& rule : rules) {
    console.report(profileRow(rule, total, ruleAndPlace(rule.name, rule.file, rule.line)));
  }
  console.report(profileRow(total, total, "all rules"));
}

}  // namespace retex::tools
