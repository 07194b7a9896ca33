#pragma once

#include <optional>

#include "rete/terms/terms.h"

// The expressions of `rete/terms/sparql_operators.h`. An input may be unbound.
namespace retex::builtins::sparql {

/// No term for an error.
rete::Term valueOf(rete::Terms& terms, rete::Term expression, rete::Tuple inputs);
/// The effective boolean value. Nothing for an error.
std::optional<bool> truthOf(rete::Terms& terms, rete::Term expression, rete::Tuple inputs);

}  // namespace retex::builtins::sparql
