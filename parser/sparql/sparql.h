#pragma once

#include <string_view>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::parser {

/// Whether the goal starts as a request of SPARQL does, and not with a relation of the same name.
bool startsAsSparql(std::string_view goal, const rete::Schema& schema);
/// A `SELECT` or an `ASK`. Jena's predefined prefixes are always known. Throws `Error`.
rete::Query parseSparqlGoal(rete::Terms& terms, std::string_view goal, const rete::Prefixes& prefixes,
                            bool predicatesVary);

}  // namespace retex::parser
