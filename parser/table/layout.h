#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "parser/table/rows.h"
#include "rete/program/schema.h"

namespace retex::parser {

/// Where a relation's values are in a table.
struct Layout {
  char separator = ',';
  std::size_t firstLine = 0;        ///< Of the data, from 0.
  std::size_t width = 0;            ///< How many cells a row has, empty ones at its end aside.
  std::vector<std::size_t> cellOf;  ///< For each declared column.
  std::vector<std::string> header;  ///< Empty if there is none.
};

/// Works out the separator and the header from the reader's sample. Throws `Error` if they are in doubt.
Layout findLayout(RowReader& rows, const rete::Declaration& relation, char usualSeparator);

/// Throws `Error` if the row has too few cells, or text beyond the last.
void checkWidth(const Row& row, const Layout& layout, const rete::Declaration& relation);

}  // namespace retex::parser
