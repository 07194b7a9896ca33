#pragma once

#include <string_view>

#include "parser/jena/term_parser.h"

namespace retex::parser::jena {

/// Whether the language gives a step of this name its own syntax, so that no relation may have it.
bool isKeyword(std::string_view name);

/// Parses one element of a body or a head, from its first character. Throws `Error`.
rete::Step parseStep(Scanner& scanner, TermParser& terms);

}  // namespace retex::parser::jena
