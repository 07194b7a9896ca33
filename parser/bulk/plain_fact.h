#pragma once

#include "parser/bulk/piece.h"
#include "parser/facts/fact_line.h"

namespace retex::parser {

/// The short cut of `scanPlainLines`, for single facts.
class PlainFactReader {
 public:
  /// A block of one fact, valid until the next call. Null, and no new term, if the line needs `parseFactLine`.
  const FactBlock* read(rete::Terms& terms, const rete::Schema& schema, const FactLine& line);

 private:
  Piece piece_;
};

}  // namespace retex::parser
