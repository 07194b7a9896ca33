#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "parser/text/text_reader.h"
#include "rete/program/place.h"

namespace retex::parser {

struct Cell {
  std::string text;        ///< Unquoted, or trimmed if it had no quotes.
  std::size_t offset = 0;  ///< In the row's text.
};

/// One record of a table. It spans lines if a quoted cell does.
struct Row {
  rete::Source source;
  std::vector<Cell> cells;

  [[nodiscard]] std::size_t filledCells() const;
  /// At the end of the row if there is no such cell.
  [[noreturn]] void fail(std::size_t cell, std::string message) const;
};

/// Splits lines into rows, as RFC 4180 says. The start of the file is kept, so that it can be tried in several ways.
class RowReader {
 public:
  explicit RowReader(TextReader& reader);

  /// Goes back to a line of the sample, counted from 0. From there on, `next` stops at the sample's end.
  void restart(std::size_t line, char separator);
  /// Lets `next` go on to the end of the file. There is no `restart` after this.
  void stream() { streaming_ = true; }
  /// False at the end. Throws `Error` for bad quotes.
  bool next(Row& row);

  [[nodiscard]] const std::vector<std::string>& sample() const { return sample_; }
  /// The line of the sample that is next.
  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  bool appendLine(std::string& text);
  /// From the opening quote at `offset`. Returns the offset after the closing one, or `npos` if the sample ends first.
  std::size_t readQuoted(Row& row, std::size_t offset);
  [[nodiscard]] std::size_t skipPadding(std::string_view text, std::size_t offset) const;

  TextReader& reader_;
  std::vector<std::string> sample_;
  std::size_t position_ = 0;
  char separator_ = ',';
  bool streaming_ = false;
  bool sampleIsAll_ = false;
};

}  // namespace retex::parser
