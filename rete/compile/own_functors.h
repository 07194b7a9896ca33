#pragma once

#include <vector>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

// Steps that the compiler adds, on functors of its own.
namespace retex::rete {

/// Binds `result` to the compound `name(arguments)`.
Step packStep(Term name, std::vector<Expr> arguments, Expr result);
/// Binds `result` to `value` as a column of this type holds it, or refuses the commit. `column` names it in the
/// message.
Step conformStep(Terms& terms, ColumnType type, const std::string& column, Expr value, Expr result);
Step failingStep(Place place);
/// Stands in for what would bind `outputs`. A match that gets to it is an error.
Step faultStep(Terms& terms, const std::string& message, std::vector<Expr> outputs, Place place);

/// Whether `packStep` made it: the name, the arguments, the result.
bool isPacking(const Step& step);
/// Whether `faultStep` made it. Its first argument is the message.
bool isFault(const Step& step);
/// Whether `conformStep` made it. Its last two arguments are equal.
bool isConforming(const Step& step);

}  // namespace retex::rete
