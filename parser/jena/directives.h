#pragma once

#include <string>

#include "parser/text/scanner.h"
#include "rete/program/program.h"

// Each function starts after the directive's word, stops before its full stop, and throws `Error`.
namespace retex::parser::jena {

void parsePrefix(Scanner& scanner, rete::Prefixes& prefixes);
/// The path of an `@include`, as it is written.
std::string parseIncludePath(Scanner& scanner);
rete::Declaration parseRelation(Scanner& scanner);
rete::Declaration parseExternal(Scanner& scanner);
rete::MemoDirective parseMemo(Scanner& scanner);

}  // namespace retex::parser::jena
