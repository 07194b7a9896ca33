#pragma once

#include <cstdint>
#include <string>

#include "parser/bulk/line_loader.h"
#include "parser/rdf/triple_builder.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

enum class TurtleSyntax : std::uint8_t { Turtle, TriG };

/// Streams a file of the Turtle family through serd. All graphs are merged. Throws `Error`, or what the sink throws.
void readTurtle(TurtleSyntax syntax, TextReader& reader, const std::string& baseIri, TripleBuilder& builder);
/// The same for N-Triples and N-Quads, of which serd sees only the unusual lines.
void readRdfLines(rete::Terms& terms, LineSyntax syntax, TextReader& reader, const std::string& baseIri,
                  LineLoader& loader);

}  // namespace retex::parser
