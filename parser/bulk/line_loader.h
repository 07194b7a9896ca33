#pragma once

#include <functional>

#include "parser/bulk/plain_lines.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

/// A format whose lines stand alone.
struct LineFormat {
  LineSyntax syntax;
  std::function<rete::Term(std::string_view label)> blank;
  /// The full parser. It hands the facts of the reader's present line to `LineLoader::add`, or throws `Error`.
  std::function<void()> parseLine;
};

/// Reads a file of such lines, a `Piece` at a time. A piece is read, scanned, has its known terms looked
/// up, and is *completed* (its new terms made and its unusual lines parsed) and delivered.
///
/// Only completing changes the dictionary. It runs in the order of the file, so terms get the same numbers with any
/// number of threads. Meanwhile the others scan the next round of pieces. Then the remaining stages run together.
class LineLoader {
 public:
  /// The arguments are as for `readDataBlocks`.
  LineLoader(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, const BlockSink& sink,
             rete::Threads* threads)
      : terms_(terms), schema_(schema), reader_(reader), sink_(sink), threads_(threads) {}

  void load(const LineFormat& format);
  void add(std::string_view relation, rete::Tuple arguments) { parsed_->add(schema_, relation, arguments); }

 private:
  struct Round;

  void loadOnAllThreads();
  void read(Round& round, std::size_t pieces);
  void complete(Round& round);
  void complete(Piece& piece);
  void deliver(const Round& round) const;

  rete::Terms& terms_;
  const rete::Schema& schema_;
  TextReader& reader_;
  const BlockSink& sink_;
  rete::Threads* threads_;
  const LineFormat* format_ = nullptr;
  FactBlock* parsed_ = nullptr;           ///< The block that is being completed.
  std::vector<FactBlock::Fact> scanned_;  ///< Its plain facts, while the others are put between them.
  std::size_t completedLines_ = 0;
  bool allRead_ = false;
};

}  // namespace retex::parser
