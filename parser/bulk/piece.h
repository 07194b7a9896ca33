#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "parser/fact_block.h"

namespace retex::parser {

/// Whole lines of a file, on their way to facts. One thread at a time has a piece.
struct Piece {
  /// A term of `block` that has yet to be found or made, or a line that needs the full parser.
  struct Gap {
    enum class Kind : std::uint8_t { Iri, String, Blank, LangString, Literal, Number, Truth, Line };

    std::string_view text;
    std::string_view tag;  ///< The language or the datatype.
    Kind kind = Kind::Line;
    std::uint32_t place = 0;   ///< In the block's terms. For a `Line`: how many of its facts come first.
    std::uint32_t hash = 0;    ///< Of an `Iri` or a `String`, once it has been looked up.
    std::uint32_t number = 0;  ///< Of a `Line` in the piece, from 1. During a lookup: the likely index.
  };
  /// A term that is written as an earlier one is.
  struct Repeat {
    std::uint32_t place;
    std::uint32_t original;
  };

  /// Fills and drops the gaps of the strings and IRIs that exist.
  void fillKnownTerms(const rete::Terms& terms);
  void fillRepeats();

  std::string text;  ///< Ends in a line end, and is not yet decoded.
  std::size_t lineCount = 0;
  FactBlock block;
  std::vector<Gap> gaps;  ///< In the order of the text.
  std::vector<Repeat> repeats;
};

/// For any gap but a `Line`. A blank node keeps its label.
rete::Term makeTerm(rete::Terms& terms, const Piece::Gap& gap);

}  // namespace retex::parser
