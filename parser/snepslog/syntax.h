#pragma once

#include <vector>

#include "rete/program/program.h"

namespace retex::parser::snepslog {

/// A formula. `and`, `or`, `andor` and the like are ranges, and `thresh` is a negated one.
struct Wff {
  enum class Kind : std::uint8_t {
    Atom,
    Range,       ///< From `least` to `most` of the parts are true.
    Entailment,  ///< If `least` of the first `most` parts are true, so are all the others.
    ForAll,      ///< Its one part holds for all values of its variables, which no other quantifier in scope has.
  };

  Kind kind = Kind::Atom;
  bool negated = false;
  std::string predicate;
  std::vector<rete::Expr> arguments;  ///< A set with a variable in it is a compound named `kSetName`.
  std::size_t least = 0;
  std::size_t most = 0;
  std::vector<Wff> parts;
  rete::Place place;
};

struct Statement {
  enum class Kind : std::uint8_t { Assertion, Question, AskIfTrue, AskIfFalse };

  Kind kind = Kind::Assertion;
  Wff wff;
  rete::Place place;
  std::size_t length = 0;
};

}  // namespace retex::parser::snepslog
