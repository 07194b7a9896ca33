#include "tools/common/memory.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace retex::tools {
namespace {

constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();
constexpr int kBitsPerUnit = 10;

/// The power of two that a unit stands for.
std::optional<int> unitExponent(std::string unit) {
  for (char& letter : unit) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (unit.empty() || unit == "b") return 0;
  const std::size_t rank = std::string_view("kmgt").find(unit.front());
  const std::string rest = unit.substr(1);
  if (rank == std::string_view::npos || !(rest.empty() || rest == "b" || rest == "ib")) return std::nullopt;
  return static_cast<int>(rank + 1) * kBitsPerUnit;
}

/// A group is bound by the limits of its ancestors too. A missing file, or `max` in it, is no limit.
std::uint64_t groupLimit(const std::filesystem::path& root, std::filesystem::path group, const char* file) {
  std::uint64_t tightest = kUnlimited;
  for (group = group.relative_path();; group = group.parent_path()) {
    if (std::uint64_t limit = 0; std::ifstream(root / group / file) >> limit) tightest = std::min(tightest, limit);
    if (group.empty()) return tightest;
  }
}

std::uint64_t controlGroupLimit() {
  std::uint64_t tightest = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(std::min(line.find('/'), line.size()));
    if (line.starts_with("0::")) {
      tightest = std::min(tightest, groupLimit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      tightest = std::min(tightest, groupLimit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return tightest;
}

}  // namespace

std::optional<std::uint64_t> parseSize(std::string_view text) {
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [unit, error] = std::from_chars(text.data(), end, number, std::chars_format::fixed);
  if (error != std::errc()) return std::nullopt;
  const std::optional<int> exponent = unitExponent({unit, end});
  if (!exponent) return std::nullopt;
  const double bytes = std::ceil(std::ldexp(number, *exponent));
  if (number >= 0 && bytes < static_cast<double>(kUnlimited)) return static_cast<std::uint64_t>(bytes);
  return std::nullopt;
}

std::uint64_t usableMemory() {
  const auto pages = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES));
  const auto pageBytes = static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  return std::min(pages * pageBytes, controlGroupLimit());
}

std::uint64_t peakMemory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) << kBitsPerUnit;
}

}  // namespace retex::tools
