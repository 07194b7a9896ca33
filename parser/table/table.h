#pragma once

#include <string_view>

#include "parser/files.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

/// Streams the rows of a CSV or TSV file as facts of the relation `name`. The file may have another separator than
/// the usual one for its ending. Throws `Error`.
void readTable(rete::Terms& terms, const rete::Schema& schema, std::string_view name, char usualSeparator,
               TextReader& reader, const FactSink& sink);

}  // namespace retex::parser
