#pragma once

#include <cstdint>
#include <string>

#include "parser/rdf/triple_builder.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

enum class TurtleSyntax : std::uint8_t { Turtle, TriG, NTriples, NQuads };

/// Streams a file of the Turtle family through serd. All graphs are merged. Throws `Error`, or what the sink throws.
void readTurtle(TurtleSyntax syntax, TextReader& reader, const std::string& baseIri, TripleBuilder& builder);

}  // namespace retex::parser
