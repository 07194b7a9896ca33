#pragma once

#include "parser/bulk/line_loader.h"

namespace retex::parser {

/// Streams fact lines, between which there may be comments and empty lines. Throws `Error`.
void readFacts(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, LineLoader& loader);

}  // namespace retex::parser
