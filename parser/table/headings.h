#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "parser/table/rows.h"
#include "rete/program/schema.h"

namespace retex::parser {

/// The same for names that are alike, such as `Unit Price` and `unit_price`, or `GRÖSSE` and `grösse`.
std::string headingKey(std::string_view name);

/// Whether it is what the columns of a graph are usually called.
bool isUsualHeading(std::string_view text);

/// The cells of a row, taken as the names of columns. The row must outlive it.
class Headings {
 public:
  explicit Headings(const Row& row);

  /// A name as it was declared beats one that is only alike. An empty cell names nothing.
  [[nodiscard]] std::vector<std::size_t> cellsNaming(const rete::Column& column) const;
  [[nodiscard]] bool names(const rete::Column& column) const { return !cellsNaming(column).empty(); }
  [[nodiscard]] std::size_t namedColumns(const rete::Declaration& relation) const;

 private:
  const Row& row_;
  std::map<std::string, std::vector<std::size_t>> cellsByKey_;
};

}  // namespace retex::parser
