#pragma once

#include "parser/rdf/triple_builder.h"
#include "parser/text/scanner.h"

namespace retex::parser {

/// A short cut for the usual line of N-Triples or N-Quads: well-formed, with no escape, and with ASCII labels. It is
/// several times as fast as serd, which copies a byte at a time. For any other line it adds nothing and returns false,
/// so serd alone decides what is an error.
bool addPlainTriple(Scanner scanner, bool mayHaveGraph, TripleBuilder& builder);

}  // namespace retex::parser
