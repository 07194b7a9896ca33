#include "parser/table/numeral.h"

#include <array>

#include "parser/text/scanner.h"

namespace retex::parser {
namespace {

/// Appends the groups of three digits that follow the first, which all have the same mark before them.
bool acceptGroups(Scanner& scanner, char decimalMark, std::string& out) {
  const std::array<std::string_view, 7> marks = {
      decimalMark == '.' ? "," : ".", " ", "'", "\u2019", kNoBreakSpace, "\u202F", "\u2009"};
  for (const std::string_view mark : marks) {
    if (!scanner.lookingAt(mark)) continue;
    while (scanner.accept(mark)) {
      const std::string_view group = scanner.takeWhile(isDigit);
      if (group.size() != 3) return false;
      out += group;
    }
    break;
  }
  return true;
}

}  // namespace

std::optional<std::string> plainNumeral(std::string_view text, char decimalMark) {
  Scanner scanner({}, 0, text);
  std::string plain;
  if (scanner.accept('-') || scanner.accept("\u2212")) {
    plain += '-';
  } else {
    scanner.accept('+');
  }
  const std::string_view whole = scanner.takeWhile(isDigit);
  plain += whole;
  const bool mayGroup = !whole.empty() && whole.size() <= 3 && whole[0] != '0' && !scanner.atEnd();
  if (mayGroup && !acceptGroups(scanner, decimalMark, plain)) return std::nullopt;
  if (scanner.accept(decimalMark)) {
    const std::string_view fraction = scanner.takeWhile(isDigit);
    if (fraction.empty()) return std::nullopt;
    plain.append(".").append(fraction);
  } else if (whole.empty()) {
    return std::nullopt;
  }
  const std::size_t exponent = scanner.offset();
  if (scanner.accept('e') || scanner.accept('E')) {
    if (!scanner.accept('-')) scanner.accept('+');
    if (scanner.takeWhile(isDigit).empty()) return std::nullopt;
    plain += scanner.since(exponent);
  }
  if (!scanner.atEnd()) return std::nullopt;
  return plain;
}

}  // namespace retex::parser
