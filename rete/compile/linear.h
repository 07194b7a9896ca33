#pragma once

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// A linear rule in the steps of the network, which shows it and counts its alpha nodes. It runs as `rete/linear` says.
CheckedRule shownForm(const Terms& terms, const Rule& rule, CheckedRule blank);

/// Throws `Error` if a rule of another language makes or removes a linear fact.
void checkLinearWrites(const Schema& schema, const CheckedRule& rule);

}  // namespace retex::rete
