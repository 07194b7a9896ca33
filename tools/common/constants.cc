#include "tools/common/constants.h"

#include <vector>

#include "parser/text/characters.h"

namespace retex::tools {
namespace {

/// None if a bracket or a quote is unmatched.
std::optional<std::vector<std::string_view>> splitAtOuterCommas(std::string_view list) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  std::size_t depth = 0;
  bool quoted = false;
  for (std::size_t index = 0; index < list.size(); ++index) {
    const char c = list[index];
    if (c == '"') {
      quoted = !quoted;
    } else if (quoted) {
      if (c == '\\') ++index;
    } else if (c == '(' || c == '[') {
      ++depth;
    } else if (c == ')' || c == ']') {
      if (depth == 0) return std::nullopt;
      --depth;
    } else if (c == ',' && depth == 0) {
      parts.push_back(list.substr(start, index - start));
      start = index + 1;
    }
  }
  if (quoted || depth > 0) return std::nullopt;
  if (!list.empty()) parts.push_back(list.substr(start));
  return parts;
}

}  // namespace

std::optional<std::map<std::string, std::string>> parseConstants(std::string_view list) {
  const std::optional<std::vector<std::string_view>> parts = splitAtOuterCommas(list);
  if (!parts) return std::nullopt;
  std::map<std::string, std::string> constants;
  for (const std::string_view part : *parts) {
    const std::size_t equals = part.find('=');
    if (equals == std::string_view::npos) return std::nullopt;
    const std::string_view name = parser::trimmed(part.substr(0, equals));
    const std::string_view value = parser::trimmed(part.substr(equals + 1));
    if (!parser::isName(name) || value.empty() || !constants.emplace(name, value).second) return std::nullopt;
  }
  return constants;
}

}  // namespace retex::tools
