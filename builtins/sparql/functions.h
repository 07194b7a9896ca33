#pragma once

#include <cstddef>
#include <optional>

#include "builtins/topics.h"
#include "rete/terms/moment.h"
#include "rete/terms/sparql_operators.h"
#include "rete/terms/terms.h"

// The functions of SPARQL whose operands all have values, a file for each topic. No term is SPARQL's error.
namespace retex::builtins::sparql {

using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;
using rete::sparql::Operator;

Term onNumbers(Terms& terms, Operator op, Tuple operands);
Term onStrings(Terms& terms, Operator op, Tuple operands);
Term onMoment(Terms& terms, Operator op, Term moment);
Term cast(Terms& terms, Term value, std::string_view datatype);

/// `Z`, `+01:00` or nothing, from the end of the trimmed text that was read as `moment`.
std::string_view zoneOf(const rete::Moment& moment, std::string_view form);

inline bool isLiteral(TermKind kind) { return kind < TermKind::Iri; }
/// What `STR` gives. Nothing for a blank node.
inline std::optional<std::string> stringOf(const Terms& terms, Term term) {
  return terms.kind(term) <= TermKind::Iri ? std::optional(terms.lexicalForm(term)) : std::nullopt;
}

}  // namespace retex::builtins::sparql
