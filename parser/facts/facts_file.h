#pragma once

#include "parser/files.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

/// Streams fact lines, between which there may be comments and empty lines. Throws `Error`.
void readFacts(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, const FactSink& sink);

}  // namespace retex::parser
