#include "rete/program/place.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>
#include <vector>

#include "rete/base/utf8.h"

namespace retex::rete {
namespace {

std::string_view textBefore(const Place& place) { return std::string_view(place.source->text).substr(0, place.offset); }

bool sameLetter(char left, char right) {
  return std::tolower(static_cast<unsigned char>(left)) == std::tolower(static_cast<unsigned char>(right));
}

/// Insertions, deletions, changes and swaps of neighbours. Case is free.
std::size_t editDistance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> twoAbove = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    std::swap(twoAbove, above);
    std::swap(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (sameLetter(from[i - 1], to[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && sameLetter(from[i - 1], to[j - 2]) && sameLetter(from[i - 2], to[j - 1])) {
        row[j] = std::min(row[j], twoAbove[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::size_t Place::line() const {
  if (!source) return 0;
  std::vector<std::size_t>& ends = source->lineEnds;
  while (ends.empty() || ends.back() < offset)
    ends.push_back(source->text.find('\n', ends.empty() ? 0 : ends.back() + 1));
  return source->firstLine + (std::ranges::lower_bound(ends, offset) - ends.begin());
}

Diagnostic Place::error(std::string message) const {
  Diagnostic diagnostic{.message = std::move(message)};
  if (!source) return diagnostic;
  const std::string_view before = textBefore(*this);
  const std::size_t start = before.rfind('\n') + 1;
  const auto characters = characterCount(before.substr(start));
  diagnostic.file = source->name;
  diagnostic.line = line();
  diagnostic.column = static_cast<std::size_t>(characters) + 1;
  diagnostic.sourceLine = source->text.substr(start, source->text.find('\n', start) - start);
  return diagnostic;
}

Diagnostic Place::warning(std::string message) const {
  Diagnostic diagnostic = error(std::move(message));
  diagnostic.severity = Diagnostic::Severity::Warning;
  return diagnostic;
}

std::string suggestion(std::string_view unknown, std::span<const std::string> known) {
  const std::string* nearest = nullptr;
  std::size_t tooFar = std::min(unknown.size(), std::clamp<std::size_t>((unknown.size() + 1) / 3, 1, 3) + 1);
  for (const std::string& name : known) {
    // A name with a space is internal, and cannot be written.
    if (name == unknown || name.find(' ') != std::string::npos) continue;
    if (std::max(name.size(), unknown.size()) - std::min(name.size(), unknown.size()) >= tooFar) continue;
    if (const std::size_t distance = editDistance(unknown, name); distance < tooFar) {
      tooFar = distance;
      nearest = &name;
    }
  }
  return nearest != nullptr ? fmt::format("; did you mean '{}'?", *nearest) : "";
}

}  // namespace retex::rete
