#pragma once

#include <string>
#include <vector>

#include "rete/program/schema.h"
#include "rete/terms/terms.h"
#include "retex/batch.h"

namespace retex::parser {

struct ParsedFact {
  std::string relation;  ///< Empty for a triple.
  std::vector<rete::Term> arguments;
};

enum class Expect {
  Fact,
  Question,  ///< A fact, or an item without its value, whose last argument is then no term.
  Call,
  Anything,
};

/// Reads one fact line into `fact`, whose memory it reuses, and checks it as `expect` says. Throws `Error`.
void parseFactLine(rete::Terms& terms, const rete::Schema& schema, const FactLine& line, Expect expect,
                   ParsedFact& fact);

/// The place of the fact in its line.
rete::Place placeOf(const FactLine& line);

}  // namespace retex::parser
