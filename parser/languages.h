#pragma once

#include <string_view>

#include "parser/meld/meld.h"
#include "rete/program/program.h"
#include "retex/batch.h"

// Picks the parser for a rule file or a goal. Each function throws `Error` for bad syntax.
namespace retex::parser {

/// What a goal is read against.
struct Loaded {
  const rete::Schema& schema;
  const rete::Prefixes& prefixes;
  bool predicatesVary = false;  ///< As in `rete::Query`.
};

/// The rules of a `Load` or a `LoadText`, in the language that the name's ending says.
rete::Program readProgram(rete::Terms& terms, const Batch::Change& change, const MeldSettings& settings);
/// A goal in SPARQL, or in a language of the loaded files. An error is that of the likeliest language.
rete::Query readGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded);

}  // namespace retex::parser
