#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rete/program/schema.h"

namespace retex::parser {

/// A cell's value, or why it has none.
struct Converted {
  rete::Term term;
  std::string fault;
};

/// Converts the cells of one table. `1,234` and `1.234` are read by the decimal mark that its other numbers show.
class CellConverter {
 public:
  CellConverter(rete::Terms& terms, char separator) : terms_(terms), separator_(separator) {}

  /// Notes the decimal mark of a cell that is still to come.
  void observe(std::string_view cell, rete::ColumnType type);
  Converted convert(std::string_view cell, const rete::Declaration& relation, std::size_t column);

 private:
  Converted toScalar(std::string_view cell, rete::ColumnType type);
  Converted toNumber(std::string_view text, rete::ColumnType type);
  Converted fit(std::string_view text, std::string_view numeral, rete::ColumnType type);
  Converted toBoolean(std::string_view text);
  Converted toIri(std::string_view text);
  Converted infer(std::string_view cell);
  [[nodiscard]] std::optional<char> decimalMark() const;

  rete::Terms& terms_;
  char separator_;
  bool sawPoint_ = false;
  bool sawComma_ = false;
  bool assumedPoint_ = false;  ///< A number such as `1.234` was read with no other to go by.
};

/// Whether a cell could be a value of this type, with either decimal mark.
bool couldBe(std::string_view cell, rete::ColumnType type);
bool couldBe(std::string_view cell, const rete::Declaration& relation, std::size_t column);

/// Whether a cell is a node by its number or its `@`, and so cannot be the name of a column.
bool isEvidentNode(std::string_view cell);

}  // namespace retex::parser
