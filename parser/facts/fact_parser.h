#pragma once

#include "parser/facts/fact_line.h"
#include "parser/text/scanner.h"

namespace retex::parser {

/// Skips blanks. True if nothing but a comment is left of the line.
inline bool atLineEnd(Scanner& scanner) {
  scanner.skipBlanks();
  return scanner.atEnd() || scanner.peek() == '#';
}

/// A name, a number or a blank node. It does not end in a full stop, since that ends the line.
std::string_view takeFactWord(Scanner& scanner);

/// One argument as a fact line writes it. Throws `Error`.
rete::Term parseValue(rete::Terms& terms, Scanner& scanner);

/// As `parseFactLine`, for the rest of the scanner's line.
void parseFact(rete::Terms& terms, const rete::Schema& schema, Scanner& scanner, Expect expect, ParsedFact& fact);

}  // namespace retex::parser
