#pragma once

#include <memory>
#include <string_view>

#include "parser/facts/fact_line.h"
#include "parser/text/scanner.h"
#include "rete/program/program.h"

// SNePSLOG. Each function throws `Error`.
namespace retex::parser {

rete::Program parseSnepslog(rete::Terms& terms, const std::shared_ptr<const rete::Source>& source);
/// A formula, with or without `ask` or `askifnot` before it.
rete::Query parseSnepslogGoal(rete::Terms& terms, std::string_view goal, const rete::Schema& schema);
/// Reads `~Job(John, Thief)` at the cursor. False, with the cursor where it was, unless a predicate stands there.
bool parseProposition(rete::Terms& terms, const rete::Schema& schema, Scanner& scanner, ParsedFact& fact);

}  // namespace retex::parser
