#pragma once

#include <vector>

#include "parser/dyna/syntax.h"
#include "parser/text/scanner.h"
#include "rete/terms/terms.h"

// Each function skips the space before what it reads, and throws `Error`.
namespace retex::parser::dyna {

/// `name` or `name(arguments)`
Formula parseItem(rete::Terms& terms, Scanner& scanner);
Formula parseFormula(rete::Terms& terms, Scanner& scanner);
/// One or more formulas with commas between them.
std::vector<Formula> parseFormulas(rete::Terms& terms, Scanner& scanner);

}  // namespace retex::parser::dyna
