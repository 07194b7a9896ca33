#pragma once

#include "parser/sparql/stages.h"

namespace retex::parser::sparql {

/// Joins the flow with a triple pattern, whose predicate may be a path.
void addTriple(Stages& stages, Flow& flow, const Triple& triple);

}  // namespace retex::parser::sparql
