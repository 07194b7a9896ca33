#pragma once

#include <string>

#include "parser/rdf/triple_builder.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

/// Whether the first line with text is XML and not Turtle. The reader gives that line again.
bool startsAsXml(TextReader& reader);

/// Streams RDF/XML through raptor, which may open no other file and no URL. Throws `Error`, or what the sink throws.
void readRdfXml(TextReader& reader, const std::string& baseIri, TripleBuilder& builder);

}  // namespace retex::parser
