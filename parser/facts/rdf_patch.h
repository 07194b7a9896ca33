#pragma once

#include <optional>
#include <string_view>

#include "parser/text/scanner.h"
#include "parser/text/text_reader.h"
#include "retex/batch.h"

namespace retex::parser {

/// Whether the line starts as a row of an RDF Patch does. No line of a changes file does.
bool isPatchRow(std::string_view line);

/// Streams an RDF Patch as commits: each transaction that ends in `TC`, and each run of changes outside transactions.
class PatchReader {
 public:
  explicit PatchReader(TextReader& reader) : reader_(reader) {}

  /// As `ChangesReader::next`. Throws `Error` for any faulty row, and for a transaction that does not end.
  bool next(Batch& batch);

 private:
  /// Moves to the next row, which may be on the same line. False at the end.
  bool findRow();
  void expectEnd(bool needsStop);
  FactLine takeTriple();
  std::string takeNode(std::string_view role, bool mayBeLiteral);
  std::string takeLiteral();
  void skipHeaderOrPrefix(std::string_view code);

  TextReader& reader_;
  Scanner scanner_{{}, 1, {}};
};

}  // namespace retex::parser
