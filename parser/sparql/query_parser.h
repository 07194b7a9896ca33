#pragma once

#include "parser/sparql/syntax.h"
#include "parser/sparql/tokens.h"

// Each function throws `Error` for bad syntax, for what is not supported, and for a variable out of its scope.
namespace retex::parser::sparql {

/// The whole text.
Select parseQuery(Tokens& tokens);
/// `{ ... }`
Group parseGroup(Tokens& tokens);
/// Whether a request of the SPARQL Update language starts with this keyword.
bool startsUpdate(std::string_view keyword);

}  // namespace retex::parser::sparql
