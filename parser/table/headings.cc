#include "parser/table/headings.h"

#include <algorithm>
#include <array>
#include <iterator>

#include "parser/text/characters.h"

namespace retex::parser {

std::string headingKey(std::string_view name) {
  std::string key = lowerCase(trimmed(name));
  for (std::size_t at = 0; (at = key.find(kNoBreakSpace, at)) != std::string::npos;) {
    key.replace(at, kNoBreakSpace.size(), kNoBreakSpace.size(), ' ');
  }
  std::erase_if(key, [](char c) { return isSpace(c) || c == '_' || c == '-'; });
  for (std::size_t index = 1; index < key.size(); ++index) {
    const auto byte = static_cast<unsigned char>(key[index]);
    const bool latinCapital = key[index - 1] == '\xC3' && byte <= 0x9E && byte != 0x97;
    if (latinCapital) key[index] = static_cast<char>(byte + 0x20);
  }
  return key.empty() ? std::string(name) : key;
}

bool isUsualHeading(std::string_view text) {
  constexpr std::array<std::string_view, 18> kWords = {
      "from", "to",     "source", "target", "src",   "dst",    "dest",  "destination", "origin",
      "node", "vertex", "id",     "name",   "label", "parent", "child", "neighbor",    "neighbour"};
  return std::ranges::find(kWords, headingKey(text)) != kWords.end();
}

Headings::Headings(const Row& row) : row_(row) {
  for (std::size_t cell = 0; cell < row.cells.size(); ++cell) {
    cellsByKey_[headingKey(row.cells[cell].text)].push_back(cell);
  }
}

std::vector<std::size_t> Headings::cellsNaming(const rete::Column& column) const {
  const auto alike = cellsByKey_.find(headingKey(column.name));
  if (alike == cellsByKey_.end()) return {};
  std::vector<std::size_t> exact;
  std::ranges::copy_if(alike->second, std::back_inserter(exact),
                       [&](std::size_t cell) { return row_.cells[cell].text == column.name; });
  return exact.empty() ? alike->second : exact;
}

std::size_t Headings::namedColumns(const rete::Declaration& relation) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(relation.columns, [this](const rete::Column& column) { return names(column); }));
}

}  // namespace retex::parser
