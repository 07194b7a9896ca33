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
    enum class Kind : std::uint8_t { Iri, String, Blank, LangString, Literal, Number, Truth, Repeat, Line };

    std::string_view text;
    std::string_view tag;  ///< The language or the datatype.
    Kind kind = Kind::Line;
    std::uint32_t place = 0;  ///< In the block's terms. For a `Line`: how many of its facts come first.
    std::uint32_t hash = 0;   ///< Of an `Iri` or a `String`.
    /// For a `Repeat`: the place of an earlier term that is the same. For a `Line`: its number in the piece, from 1.
    /// During a lookup: the likely index.
    std::uint32_t other = 0;
  };

  std::string text;  ///< Ends in a line end, and is not yet decoded.
  std::size_t lineCount = 0;
  FactBlock block;
  std::vector<Gap> gaps;  ///< In the order of the text.
};

}  // namespace retex::parser
