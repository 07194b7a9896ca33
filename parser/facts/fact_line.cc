#include "parser/facts/fact_line.h"

#include "parser/facts/fact_parser.h"

namespace retex::parser {
namespace {

Scanner scannerAtFact(const FactLine& line) {
  Scanner scanner(line.file, line.lineNumber, line.line);
  scanner.seek(line.offset);
  scanner.skipBlanks();
  return scanner;
}

}  // namespace

void parseFactLine(rete::Terms& terms, const rete::Schema& schema, const FactLine& line, Expect expect,
                   ParsedFact& fact) {
  // A line from a program has not been through a `TextReader`.
  if (const std::size_t valid = validUtf8Length(line.line); valid < line.line.size()) {
    Scanner(line.file, line.lineNumber, std::string_view(line.line).substr(0, valid))
        .failAt(valid, "the text is not valid UTF-8");
  }
  Scanner scanner = scannerAtFact(line);
  parseFact(terms, schema, scanner, expect, fact);
}

rete::Place placeOf(const FactLine& line) { return scannerAtFact(line).place(); }

}  // namespace retex::parser
