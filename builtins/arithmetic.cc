#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <string_view>

#include "builtins/topics.h"
#include "rete/terms/print.h"
#include "rete/terms/xsd.h"

namespace retex::builtins {
namespace {

using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

enum class Operator : char { Add = '+', Subtract = '-', Multiply = '*', Divide = '/' };

class Operation {
 public:
  Operation(Terms& terms, Term left, Operator op, Term right) : terms_(terms), left_(left), op_(op), right_(right) {}

  /// An integer for two integers, a float for other numbers, and no term otherwise.
  [[nodiscard]] Term result() const {
    if (terms_.kind(left_) == TermKind::Integer && terms_.kind(right_) == TermKind::Integer) {
      return terms_.integer(onIntegers(terms_.asInteger(left_), terms_.asInteger(right_)));
    }
    if (!isNumeric(terms_, left_) || !isNumeric(terms_, right_)) return {};
    return terms_.floating(onFloats(toFloat(left_), toFloat(right_)));
  }

 private:
  [[nodiscard]] std::int64_t onIntegers(std::int64_t left, std::int64_t right) const {
    std::int64_t result = 0;
    bool overflow = false;
    switch (op_) {
      case Operator::Add:
        overflow = __builtin_add_overflow(left, right, &result);
        break;
      case Operator::Subtract:
        overflow = __builtin_sub_overflow(left, right, &result);
        break;
      case Operator::Multiply:
        overflow = __builtin_mul_overflow(left, right, &result);
        break;
      case Operator::Divide:
        if (right == 0) fail("division by zero");
        overflow = left == std::numeric_limits<std::int64_t>::min() && right == -1;
        if (!overflow) result = left / right;
        break;
    }
    if (overflow) fail("integer overflow");
    return result;
  }

  [[nodiscard]] double onFloats(double left, double right) const {
    double result = 0;
    switch (op_) {
      case Operator::Add:
        result = left + right;
        break;
      case Operator::Subtract:
        result = left - right;
        break;
      case Operator::Multiply:
        result = left * right;
        break;
      case Operator::Divide:
        if (right == 0) fail("division by zero");
        result = left / right;
        break;
    }
    if (std::isinf(result) && std::isfinite(left) && std::isfinite(right)) fail("floating-point overflow");
    return result;
  }

  /// A decimal with too many digits is rounded, as every result on floats is.
  [[nodiscard]] double toFloat(Term number) const {
    if (terms_.kind(number) != TermKind::Literal) return terms_.asFloat(number);
    if (rete::xsd::isIntegerType(terms_.datatype(number)))
      fail("integer overflow (an operand needs more than 64 bits)");
    const rete::xsd::Reading rounded = rete::xsd::read(terms_.text(number), rete::xsd::kDouble);
    if (rounded.kind != TermKind::Float) fail("an operand is out of the range of floats");
    return rounded.number;
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw rete::EvaluationError(fmt::format("{} in {} {} {}", cause, printTerm(terms_, left_), static_cast<char>(op_),
                                            printTerm(terms_, right_)));
  }

  Terms& terms_;
  Term left_;
  Operator op_;
  Term right_;
};

rete::Functor binary(Operator op) {
  return function(3, 3, [op](Terms& terms, Tuple in) { return Operation(terms, in[0], op, in[1]).result(); });
}

rete::Functor byOne(Operator op) {
  return function(2, 2,
                  [op](Terms& terms, Tuple in) { return Operation(terms, in[0], op, terms.integer(1)).result(); });
}

/// Gives the input at `ifGreater` when the first is the greater, and the other one if not.
rete::Functor choice(std::size_t ifGreater) {
  return function(3, 3, [ifGreater](const Terms& terms, Tuple in) {
    const std::partial_ordering order = terms.compareNumbers(in[0], in[1]);
    if (order == std::partial_ordering::unordered) return Term();
    return in[std::is_gt(order) ? ifGreater : 1 - ifGreater];
  });
}

}  // namespace

void addArithmetic(rete::Functors& functors) {
  functors["sum"] = binary(Operator::Add);
  functors["difference"] = binary(Operator::Subtract);
  functors["product"] = binary(Operator::Multiply);
  functors["quotient"] = binary(Operator::Divide);
  functors["addOne"] = byOne(Operator::Add);
  functors["addOne for 0"] = byOne(Operator::Subtract);
  functors["max"] = choice(0);
  functors["min"] = choice(1);
}

}  // namespace retex::builtins
