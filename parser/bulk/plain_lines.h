#pragma once

#include <cstdint>

#include "parser/bulk/piece.h"

namespace retex::parser {

enum class LineSyntax : std::uint8_t { NTriples, NQuads, Facts };

/// Cuts the text of a piece into facts and gaps. It reads only the usual line: well-formed, with no escape or compound,
/// and with values that fit their columns as they are. Any other becomes a gap, so the full parser alone decides what
/// is an error. So does a line beyond ASCII, unless the file `isUtf8`.
void scanPlainLines(Piece& piece, LineSyntax syntax, const rete::Schema& schema, bool isUtf8);

}  // namespace retex::parser
