#pragma once

#include "parser/meld/syntax.h"
#include "parser/meld/types.h"
#include "rete/program/program.h"

namespace retex::parser::meld {

/// The intermediate form of a checked clause. Throws `Error` for a type that is too large.
rete::Rule lower(rete::Terms& terms, Types& types, const Clause& clause);

}  // namespace retex::parser::meld
