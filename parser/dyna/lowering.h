#pragma once

#include <span>
#include <vector>

#include "parser/dyna/syntax.h"
#include "rete/program/program.h"
#include "rete/terms/terms.h"

// Formulas become steps in the order in which bindings pass: conditions, then items, each just after what computes its
// key, then the arithmetic on their values. Both functions throw `Error`.
namespace retex::parser::dyna {

/// A rule for each way through the clause's `if`s, so that a branch which is not taken is not evaluated.
/// `items` are those of its file.
std::vector<rete::Rule> lowerClause(rete::Terms& terms, const rete::Schema& items, const Clause& clause);
/// An item alone matches whatever its value is. Among other conditions, its value must not be `false`.
std::vector<rete::Step> lowerGoal(rete::Terms& terms, const rete::Schema& schema, std::span<const Formula> conditions);

}  // namespace retex::parser::dyna
