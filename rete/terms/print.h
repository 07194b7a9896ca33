#pragma once

#include <string>
#include <string_view>

#include "rete/terms/terms.h"

namespace retex::rete {

/// As an argument in a fact line: `1`, `2.5`, `true`, `"tea"`, `<urn:a>`, `pair(1, 2)`. It reads back as an equal term.
void appendTerm(std::string& out, const Terms& terms, Term term);
std::string printTerm(const Terms& terms, Term term);
void appendQuoted(std::string& out, std::string_view text);

/// A fact line, full stop included. An empty `relation` means a triple, printed as N-Triples.
void appendFact(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments);
std::string printFact(const Terms& terms, std::string_view relation, Tuple arguments);

/// The line of a valued relation, `dist("b") = 3.`, whose last argument is the value.
void appendItem(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments);

/// False for a triple with a literal subject, a predicate that is no IRI, or a compound anywhere.
bool isNTriple(const Terms& terms, Term subject, Term predicate, Term object);

}  // namespace retex::rete
