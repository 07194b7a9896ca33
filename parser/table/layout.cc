#include "parser/table/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "parser/table/cells.h"
#include "parser/table/headings.h"
#include "parser/text/characters.h"
#include "parser/text/limits.h"

namespace retex::parser {
namespace {

using rete::ColumnType;

/// How many rows with text may stand above a header.
constexpr std::size_t kMostTitleRows = 20;

std::string_view separatorName(char separator) {
  if (separator == ',') return "commas";
  if (separator == ';') return "semicolons";
  return separator == '\t' ? "tabs" : "bars";
}

/// Linear Meld calls a column `c1`, `c2` and so on if its type gives no name, and weighted rules always do.
bool hasUnnamedColumn(const rete::Declaration& relation) {
  if (relation.isBareItem()) return true;
  for (std::size_t index = 0; index < relation.types.size(); ++index) {
    if (relation.columns[index].name == fmt::format("c{}", index + 1)) return true;
  }
  return false;
}

/// A row that names some columns.
struct Candidate {
  Row row;
  char separator = ',';
  std::size_t nextLine = 0;
  std::size_t namedColumns = 0;
};

class LayoutFinder {
 public:
  LayoutFinder(RowReader& rows, const rete::Declaration& relation, char usualSeparator)
      : rows_(rows), relation_(relation), separators_(1, usualSeparator) {
    for (const char other : {'\t', ';', ',', '|'}) {
      if (other != usualSeparator) separators_ += other;
    }
    // Excel's way to state the separator.
    const std::string first = rows.sample().empty() ? "" : lowerCase(rows.sample()[0]);
    if (first.size() == 5 && first.starts_with("sep=")) {
      separators_ = rows.sample()[0].substr(4);
      start_ = 1;
    }
  }

  Layout find() {
    if (hasUnnamedColumn(relation_)) return positionalLayout();
    const Candidate best = bestHeader();
    if (best.namedColumns == relation_.columns.size()) return layoutUnder(best);
    if (best.namedColumns > 0 && !looksLikeData(best.row)) failAtMissingColumn(best.row);
    return positionalLayout();
  }

 private:
  /// No cells if its quotes are wrong, as they may be in a title or with the wrong separator.
  Row rowAt(std::size_t line, char separator) {
    Row row;
    rows_.restart(line, separator);
    try {
      if (!rows_.next(row)) row.cells.clear();
    } catch (const Error&) {
      if (row.cells.size() > kMaxCells && separator == separators_.front()) throw;
      row.cells.clear();
    }
    return row;
  }

  [[nodiscard]] bool isEmptyLine(std::size_t line) const {
    return trimmed(rows_.sample()[line]).find_first_not_of(separators_ + " \"") == std::string_view::npos;
  }

  /// The first of the rows that name the most columns.
  Candidate bestHeader() {
    Candidate best;
    std::size_t tried = 0;
    for (std::size_t line = start_; line < rows_.sample().size() && tried <= kMostTitleRows; ++line) {
      if (isEmptyLine(line)) continue;
      ++tried;
      for (const char separator : separators_) {
        Row row = rowAt(line, separator);
        const std::size_t named = Headings(row).namedColumns(relation_);
        if (named > best.namedColumns) best = {std::move(row), separator, rows_.position(), named};
        if (named == relation_.columns.size()) return best;
      }
    }
    return best;
  }

  Layout layoutUnder(const Candidate& header) {
    Layout layout{.separator = header.separator, .firstLine = header.nextLine};
    for (const Cell& cell : header.row.cells) layout.header.push_back(cell.text);
    while (layout.header.back().empty()) layout.header.pop_back();
    layout.width = layout.header.size();
    const Headings headings(header.row);
    for (const rete::Column& column : relation_.columns) {
      const std::vector<std::size_t> cells = headings.cellsNaming(column);
      if (cells.size() > 1) header.row.fail(cells[1], fmt::format("the header names column '{}' twice", column.name));
      if (std::ranges::find(layout.cellOf, cells[0]) != layout.cellOf.end()) {
        header.row.fail(cells[0], fmt::format("this could name either of two columns of {}", relation_.signature()));
      }
      layout.cellOf.push_back(cells[0]);
    }
    checkTitle(layout, header.row.source.firstLine - 1);
    return layout;
  }

  /// A row above the header is dropped, so it must not be one that could be data.
  void checkTitle(const Layout& layout, std::size_t headerLine) {
    for (std::size_t line = start_; line < headerLine; ++line) {
      const Row row = rowAt(line, layout.separator);
      if (row.filledCells() < layout.width || !fitsTypes(row, layout.cellOf)) continue;
      if (isEmptyLine(headerLine - 1) && !hasValue(row)) continue;
      row.fail(0, fmt::format("this row could be data, but line {} is the header; move or remove it", headerLine + 1));
    }
  }

  [[noreturn]] void failAtMissingColumn(const Row& header) const {
    const Headings headings(header);
    const auto missing =
        std::ranges::find_if(relation_.columns, [&](const rete::Column& column) { return !headings.names(column); });
    std::set<std::string> declared;
    for (const rete::Column& column : relation_.columns) declared.insert(headingKey(column.name));
    for (std::size_t cell = 0; cell < header.cells.size(); ++cell) {
      const std::string& text = header.cells[cell].text;
      if (declared.contains(headingKey(text))) continue;
      const std::string nearest = rete::suggestion(text, std::span(&missing->name, 1));
      if (nearest.empty()) continue;
      header.fail(cell, fmt::format("{} has no column {}{}", relation_.signature(), inQuotes(text), nearest));
    }
    header.fail(0, fmt::format("the header lacks column '{}' of {}", missing->name, relation_.signature()));
  }

  [[nodiscard]] std::vector<std::size_t> declaredOrder() const {
    std::vector<std::size_t> order(relation_.columns.size());
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

  [[nodiscard]] bool fitsTypes(const Row& row, const std::vector<std::size_t>& cellOf) const {
    for (std::size_t column = 0; column < cellOf.size(); ++column) {
      if (cellOf[column] >= row.cells.size()) return false;
      if (!couldBe(row.cells[cellOf[column]].text, relation_, column)) return false;
    }
    return true;
  }

  /// Whether it holds what nobody would name a column.
  static bool isValue(const Cell& cell) {
    const std::string text = lowerCase(cell.text);
    const bool noLetters = std::ranges::none_of(text, [](char c) { return isLetter(c) || !isAscii(c); });
    return (noLetters && std::ranges::any_of(text, isDigit)) || couldBe(text, ColumnType::Float) || text == "true" ||
           text == "false" || text.starts_with('@') || text.find("://") != std::string::npos;
  }

  static bool hasValue(const Row& row) { return std::ranges::any_of(row.cells, isValue); }

  [[nodiscard]] bool looksLikeData(const Row& row) const {
    const auto restricts = [](const rete::Column& column) {
      return column.type != ColumnType::Any && column.type != ColumnType::String && column.type < ColumnType::Name;
    };
    return fitsTypes(row, declaredOrder()) && (hasValue(row) || std::ranges::any_of(relation_.columns, restricts));
  }

  /// A header's words do not come back as values.
  bool recursBelow(const Row& first, char separator) {
    rowAt(first.source.firstLine - 1, separator);
    std::set<std::string_view> words;
    for (const Cell& cell : first.cells) words.insert(cell.text);
    words.erase("");
    for (Row row; rows_.next(row);) {
      if (std::ranges::any_of(row.cells, [&](const Cell& cell) { return words.contains(cell.text); })) return true;
    }
    return false;
  }

  [[nodiscard]] bool hasDeclaredWidth(const Row& row) const {
    const std::size_t width = relation_.columns.size();
    return row.cells.size() >= width &&
           std::all_of(row.cells.begin() + static_cast<std::ptrdiff_t>(width), row.cells.end(),
                       [](const Cell& cell) { return cell.text.empty(); });
  }

  /// How many rows from `line` on have the declared width, before the first that has not.
  std::size_t evenRows(std::size_t line, char separator) {
    std::size_t count = 0;
    for (; line < rows_.sample().size(); line = rows_.position()) {
      const Row row = rowAt(line, separator);
      if (row.cells.empty() || (row.filledCells() > 0 && !hasDeclaredWidth(row))) break;
      if (row.filledCells() > 0) ++count;
    }
    return count;
  }

  char positionalSeparator(std::size_t line) {
    if (relation_.columns.size() == 1) return separators_[0];
    std::vector<std::size_t> counts;
    for (const char separator : separators_) counts.push_back(evenRows(line, separator));
    const auto best = std::ranges::max_element(counts);
    if (*best == 0) {
      return std::ranges::max(separators_, {}, [&](char separator) { return rowAt(line, separator).cells.size(); });
    }
    const char separator = separators_[static_cast<std::size_t>(best - counts.begin())];
    const auto rival = std::find(best + 1, counts.end(), *best);
    if (rival == counts.end() || separator == '\t') return separator;
    const char other = separators_[static_cast<std::size_t>(rival - counts.begin())];
    const bool otherFits = fitsTypes(rowAt(line, other), declaredOrder());
    if (otherFits != fitsTypes(rowAt(line, separator), declaredOrder())) return otherFits ? other : separator;
    rowAt(line, separator)
        .fail(0, fmt::format("cells could be separated by {} or by {}; {}", separatorName(separator),
                             separatorName(other), headerAdvice()));
  }

  Layout positionalLayout() {
    Layout layout{
        .separator = separators_[0], .firstLine = start_, .width = relation_.columns.size(), .cellOf = declaredOrder()};
    while (layout.firstLine < rows_.sample().size() && isEmptyLine(layout.firstLine)) ++layout.firstLine;
    if (layout.firstLine == rows_.sample().size()) return layout;
    layout.separator = positionalSeparator(layout.firstLine);
    rows_.restart(layout.firstLine, layout.separator);
    Row first;
    if (!rows_.next(first)) first.fail(first.cells.size() - 1, "this cell has no closing quote");
    checkWidth(first, layout, relation_);
    if (hasUnnamedColumn(relation_)) return isFreeHeader(first, layout) ? underFreeHeader(first, layout) : layout;
    if (looksLikeData(first) || hasValue(first) || recursBelow(first, layout.separator)) return layout;
    const std::string_view doubt = fitsTypes(first, layout.cellOf)
                                       ? "this row could be data or a header with other names"
                                       : "this row is neither data nor a header that fits";
    first.fail(0, fmt::format("{}; {}", doubt, headerAdvice()));
  }

  /// Whether the first row is a header, where its words need not be the columns' names. Throws `Error` if in doubt.
  bool isFreeHeader(const Row& first, const Layout& layout) {
    if (hasValue(first)) return false;
    if (relation_.valued) return isItemHeader(first, layout);
    if (!fitsTypes(first, layout.cellOf)) return true;
    if (looksLikeData(first) || recursBelow(first, layout.separator)) return false;
    if (first.cells[0].text == relation_.columns[0].name) return true;
    if (std::ranges::any_of(first.cells, isUsualHeading, &Cell::text)) return true;
    rowAt(first.source.firstLine - 1, layout.separator);
    for (Row row; rows_.next(row);) {
      if (row.filledCells() == 0) continue;
      if (isEvidentNode(row.cells[0].text)) return true;
      first.fail(
          0, fmt::format("this row could be data or a header; write its first node with '@', or {}", headerAdvice()));
    }
    return false;
  }

  /// The same for an item, whose first row is all words.
  bool isItemHeader(const Row& first, const Layout& layout) {
    const std::size_t last = layout.width - 1;
    if (headingKey(first.cells[last].text) == relation_.columns[last].name) return true;
    rowAt(first.source.firstLine - 1, layout.separator);
    Row next;
    while (rows_.next(next) && next.filledCells() == 0) continue;
    if (next.cells.size() > last && isValue(next.cells[last])) return true;
    if (recursBelow(first, layout.separator)) return false;
    if (hasValue(next)) return true;
    first.fail(0, "this row could be data or a header; start the file with a header whose last cell is 'value'");
  }

  /// Cells are in the declared order, unless the header names every column.
  Layout underFreeHeader(const Row& header, Layout layout) {
    rowAt(header.source.firstLine - 1, layout.separator);
    layout.firstLine = rows_.position();
    if (Headings(header).namedColumns(relation_) == relation_.columns.size()) {
      return layoutUnder({header, layout.separator, layout.firstLine});
    }
    for (std::size_t cell = 0; cell < layout.width; ++cell) layout.header.push_back(header.cells[cell].text);
    return layout;
  }

  [[nodiscard]] std::string headerAdvice() const {
    std::string names;
    for (const rete::Column& column : relation_.columns) names += (names.empty() ? "" : ", ") + column.name;
    return "start the file with a header that names " + names;
  }

  RowReader& rows_;
  const rete::Declaration& relation_;
  std::string separators_;  ///< The likeliest first.
  std::size_t start_ = 0;
};

}  // namespace

Layout findLayout(RowReader& rows, const rete::Declaration& relation, char usualSeparator) {
  return LayoutFinder(rows, relation, usualSeparator).find();
}

void checkWidth(const Row& row, const Layout& layout, const rete::Declaration& relation) {
  std::size_t width = row.cells.size();
  while (width > layout.width && row.cells[width - 1].text.empty()) --width;
  if (width == layout.width) return;
  const std::string standard = layout.header.empty() ? relation.signature() : "the header";
  // With one column, a spreadsheet that separates by semicolons writes none, and does not quote its commas.
  const bool commaMayBeText = layout.width == 1 && layout.separator == ',';
  row.fail(layout.width,
           fmt::format("this row has {} cell{}, but {} has {}{}", width, width == 1 ? "" : "s", standard, layout.width,
                       commaMayBeText ? "; if commas belong to the values, start the file with the line sep=;" : ""));
}

}  // namespace retex::parser
