#pragma once

#include <memory>
#include <string_view>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

// Weighted rules. The parsers throw `Error`.
namespace retex::parser {

rete::Program parseDyna(rete::Terms& terms, const std::shared_ptr<const rete::Source>& source);
/// Conditions on the items of `schema`, with or without a full stop, as a rule with no head.
rete::Rule parseDynaGoal(rete::Terms& terms, std::string_view goal, const rete::Schema& schema);

}  // namespace retex::parser
