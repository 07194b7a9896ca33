#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace retex {

/// What the answers of a goal are made of.
struct Columns {
  enum class Form : std::uint8_t {
    Values,
    Boolean,       ///< A SPARQL `ASK`. It has one answer, whose one value is true or false.
    Propositions,  ///< Facts of SNePSLOG. One that is false has `~` before its relation.
  };

  /// One for each argument of an answer, without `?`. No two are equal.
  std::vector<std::string> names;
  Form form = Form::Values;
};

}  // namespace retex
