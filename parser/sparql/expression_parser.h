#pragma once

#include "parser/sparql/syntax.h"
#include "parser/sparql/tokens.h"

// Each function throws `Error`. Aggregates are appended to `aggregations`, and are errors if that is null.
namespace retex::parser::sparql {

Expression parseExpression(Tokens& tokens, std::vector<Aggregation>* aggregations = nullptr);
/// An expression in brackets, or a call.
Expression parseConstraint(Tokens& tokens, std::vector<Aggregation>* aggregations = nullptr);
/// Appends the operands of `&&`, or else the expression.
void appendConjuncts(Expression expression, std::vector<Expression>& conjuncts);

}  // namespace retex::parser::sparql
