#include "parser/table/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "parser/table/cells.h"
#include "parser/table/layout.h"
#include "parser/text/characters.h"

namespace retex::parser {
namespace {

/// Letter case counts only where it tells two relations apart.
const rete::Declaration& relationNamed(const rete::Schema& schema, std::string_view name, const std::string& file) {
  const rete::Declaration* relation = schema.find(name);
  std::vector<const rete::Declaration*> alike;
  std::vector<std::string> known;
  for (const auto& [other, declaration] : schema.declarations()) {
    if (declaration.external) continue;
    known.push_back(other);
    if (lowerCase(other) == lowerCase(name)) alike.push_back(&declaration);
  }
  if (relation == nullptr && alike.size() == 1) relation = alike[0];
  if (relation == nullptr) {
    failInFile(file, fmt::format("a table is named after its relation, and no @relation {} is declared{}",
                                 inQuotes(name), rete::suggestion(name, known)));
  }
  if (relation->external) failInFile(file, fmt::format("'{}' is an external, not a relation", name));
  if (relation->columns.empty()) failInFile(file, fmt::format("'{}' has no columns, so it cannot be a table", name));
  return *relation;
}

/// Exports that were joined have a header for each part. With one column, that could as well be a value.
bool repeatsHeader(const Row& row, const Layout& layout) {
  return layout.header.size() > 1 && row.cells.size() >= layout.header.size() &&
         std::ranges::equal(layout.header, std::span(row.cells).first(layout.header.size()), {}, {}, &Cell::text);
}

void observeSample(RowReader& rows, const Layout& layout, const rete::Declaration& relation, CellConverter& converter) {
  rows.restart(layout.firstLine, layout.separator);
  for (Row row; rows.next(row);) {
    if (row.cells.size() < layout.width) continue;
    for (std::size_t column = 0; column < layout.cellOf.size(); ++column) {
      converter.observe(row.cells[layout.cellOf[column]].text, relation.columns[column].type);
    }
  }
}

}  // namespace

void readTable(rete::Terms& terms, const rete::Schema& schema, std::string_view name, char usualSeparator,
               TextReader& reader, const FactSink& sink) {
  const rete::Declaration& relation = relationNamed(schema, name, reader.name());
  RowReader rows(reader);
  const Layout layout = findLayout(rows, relation, usualSeparator);
  CellConverter converter(terms, layout.separator);
  observeSample(rows, layout, relation, converter);
  rows.restart(layout.firstLine, layout.separator);
  rows.stream();
  std::vector<rete::Term> arguments(relation.columns.size());
  for (Row row; rows.next(row);) {
    if (row.filledCells() == 0 || repeatsHeader(row, layout)) continue;
    checkWidth(row, layout, relation);
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      const rete::Column& column = relation.columns[index];
      const Converted value = converter.convert(row.cells[layout.cellOf[index]].text, relation, index);
      if (!value.term) row.fail(layout.cellOf[index], fmt::format("column '{}': {}", column.name, value.fault));
      arguments[index] = value.term;
    }
    sink(relation.name, arguments);
  }
}

}  // namespace retex::parser
