#pragma once

#include "parser/sparql/syntax.h"
#include "parser/sparql/tokens.h"

namespace retex::parser::sparql {

/// Reads a subject with all its predicates and objects, and appends the triples. Throws `Error`.
void parseTriples(Tokens& tokens, std::vector<Element>& elements);

}  // namespace retex::parser::sparql
