#include "parser/table/rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "parser/text/limits.h"
#include "parser/text/scanner.h"

namespace retex::parser {
namespace {

constexpr std::size_t kSampleLines = 1000;

Scanner scannerOf(const Row& row) { return {row.source.name, row.source.firstLine, row.source.text}; }

}  // namespace

std::size_t Row::filledCells() const {
  return static_cast<std::size_t>(std::ranges::count_if(cells, [](const Cell& cell) { return !cell.text.empty(); }));
}

void Row::fail(std::size_t cell, std::string message) const {
  scannerOf(*this).failAt(cell < cells.size() ? cells[cell].offset : source.text.size(), std::move(message));
}

RowReader::RowReader(TextReader& reader) : reader_(reader) {
  for (std::size_t bytes = 0; sample_.size() < kSampleLines && bytes < kMaxTextBytes; bytes += sample_.back().size()) {
    sampleIsAll_ = !reader_.next();
    if (sampleIsAll_) break;
    sample_.emplace_back(reader_.line());
  }
}

void RowReader::restart(std::size_t line, char separator) {
  position_ = line;
  separator_ = separator;
}

bool RowReader::appendLine(std::string& text) {
  if (position_ < sample_.size()) {
    text += sample_[position_];
  } else if (streaming_ && reader_.next()) {
    text += reader_.line();
  } else {
    return false;
  }
  ++position_;
  return true;
}

bool RowReader::next(Row& row) {
  std::string& text = row.source.text;
  text.clear();
  row.cells.clear();
  if (!appendLine(text)) return false;
  row.source.name = reader_.name();
  row.source.firstLine = position_;
  for (std::size_t offset = 0; offset <= text.size(); ++offset) {
    offset = skipPadding(text, offset);
    row.cells.push_back({.offset = offset});
    if (row.cells.size() > kMaxCells) row.fail(kMaxCells, fmt::format("this row has more than {} cells", kMaxCells));
    if (text[offset] != '"') {
      const std::size_t end = std::min(text.find(separator_, offset), text.size());
      row.cells.back().text = trimmed(std::string_view(text).substr(offset, end - offset));
      offset = end;
      continue;
    }
    offset = readQuoted(row, offset);
    if (offset == std::string::npos) return false;
    offset = skipPadding(text, offset);
    if (offset < text.size() && text[offset] != separator_) {
      scannerOf(row).failAt(offset, R"(text after a cell's closing quote; a quote inside a cell is written "")");
    }
  }
  return true;
}

std::size_t RowReader::readQuoted(Row& row, std::size_t offset) {
  std::string& text = row.source.text;
  std::string& cell = row.cells.back().text;
  for (++offset;;) {
    const std::size_t quote = text.find('"', offset);
    if (quote != std::string::npos) {
      cell.append(text, offset, quote - offset);
      if (text[quote + 1] != '"') return quote + 1;
      cell += '"';
      offset = quote + 2;
      continue;
    }
    cell.append(text, offset);
    offset = text.size();
    text += '\n';
    if (text.size() <= kMaxTextBytes && appendLine(text)) continue;
    if (!streaming_ && !sampleIsAll_) return std::string::npos;
    row.fail(row.cells.size() - 1, text.size() > kMaxTextBytes ? textTooLong() : "this cell has no closing quote");
  }
}

std::size_t RowReader::skipPadding(std::string_view text, std::size_t offset) const {
  while (offset < text.size() && isBlank(text[offset]) && text[offset] != separator_) ++offset;
  return offset;
}

}  // namespace retex::parser
