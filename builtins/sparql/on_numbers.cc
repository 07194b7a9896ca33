#include <cmath>

#include "builtins/sparql/functions.h"
#include "builtins/sparql/number.h"

namespace retex::builtins::sparql {
namespace {

/// A half goes up.
Number roundedToNearest(const Number& number) {
  Number lower = roundedDown(number);
  const Number rest = number + -lower;
  const bool rises = rest.isExact() ? 2 * rest.digits >= powerOfTen(rest.scale) : rest.real >= 0.5;
  return rises ? lower + Number{.digits = 1} : lower;
}

std::optional<Number> calculate(Operator op, const Number& left, const Number& right) {
  switch (op) {
    case Operator::Add:
      return left + right;
    case Operator::Subtract:
      return left + -right;
    case Operator::Multiply:
      return left * right;
    case Operator::Divide:
      return divide(left, right);
    case Operator::Negate:
      return -left;
    case Operator::Abs:
      return left.digits < 0 || left.real < 0 ? -left : left;
    case Operator::Ceil:
      return -roundedDown(-left);
    case Operator::Floor:
      return roundedDown(left);
    case Operator::Round:
      return roundedToNearest(left);
    default:
      return left;
  }
}

}  // namespace

Term onNumbers(Terms& terms, Operator op, Tuple operands) {
  const std::optional<Number> left = Number::of(terms, operands.front());
  const std::optional<Number> right = Number::of(terms, operands.back());
  const std::optional<Number> result = left && right ? calculate(op, *left, *right) : std::nullopt;
  return result ? result->toTerm(terms) : Term();
}

}  // namespace retex::builtins::sparql
