#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "builtins/topics.h"
#include "rete/terms/print.h"

// The arithmetic of weighted rules. Unlike Jena's, it has no inverses, and an operand that is no number is an error.
namespace retex::builtins {
namespace {

using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

/// One call of an operator or a function. Integers give an integer wherever the result is one.
class Calculation {
 public:
  Calculation(Terms& terms, std::string_view name, Tuple operands) : terms_(terms), name_(name), operands_(operands) {
    for (const Term operand : operands) {
      const TermKind kind = terms.kind(operand);
      if (kind != TermKind::Integer && kind != TermKind::Float) fail("a value that is no number");
      exact_ = exact_ && kind == TermKind::Integer;
    }
  }

  [[nodiscard]] Term add() const { return exact_ ? narrow(whole(0) + whole(1)) : checked(real(0) + real(1)); }
  [[nodiscard]] Term subtract() const {
    if (operands_.size() == 1) return exact_ ? narrow(-whole(0)) : checked(0 - real(0));
    return exact_ ? narrow(whole(0) - whole(1)) : checked(real(0) - real(1));
  }
  [[nodiscard]] Term multiply() const { return exact_ ? narrow(whole(0) * whole(1)) : checked(real(0) * real(1)); }

  [[nodiscard]] Term divide() const {
    checkDivisor();
    return exact_ && whole(0) % whole(1) == 0 ? narrow(whole(0) / whole(1)) : checked(real(0) / real(1));
  }

  [[nodiscard]] Term divideDown() const {
    checkDivisor();
    if (exact_) return narrow((whole(0) - wholeRemainder()) / whole(1));
    return checked(std::round((real(0) - realRemainder()) / real(1)));
  }

  /// It has the sign of the divisor.
  [[nodiscard]] Term remainder() const {
    checkDivisor();
    return exact_ ? narrow(wholeRemainder()) : checked(realRemainder());
  }

  [[nodiscard]] Term power() const {
    if (real(0) == 0 && real(1) < 0) fail("division by zero");
    if (!exact_ || whole(1) < 0) return checked(std::pow(real(0), real(1)));
    Wide result = 1;
    Wide base = whole(0);
    for (Wide exponent = whole(1); exponent != 0; exponent /= 2) {
      if (exponent % 2 != 0) result = fitted(result * base);
      if (exponent > 1) base = fitted(base * base);
    }
    return narrow(result);
  }

  [[nodiscard]] Term least() const { return extreme(true); }
  [[nodiscard]] Term greatest() const { return extreme(false); }
  [[nodiscard]] Term absolute() const {
    return exact_ ? narrow(whole(0) < 0 ? -whole(0) : whole(0)) : checked(std::abs(real(0)));
  }
  [[nodiscard]] Term exponential() const { return checked(std::exp(real(0))); }
  [[nodiscard]] Term logarithm() const {
    if (real(0) <= 0) fail("no real result");
    return checked(std::log(real(0)));
  }
  [[nodiscard]] Term root() const { return checked(std::sqrt(real(0))); }
  [[nodiscard]] Term floor() const { return toInteger(std::floor(real(0))); }
  [[nodiscard]] Term ceiling() const { return toInteger(std::ceil(real(0))); }
  [[nodiscard]] Term nearest() const { return toInteger(std::round(real(0))); }

 private:
  __extension__ using Wide = __int128;

  [[nodiscard]] Wide whole(std::size_t at) const { return terms_.asInteger(operands_[at]); }
  [[nodiscard]] double real(std::size_t at) const { return terms_.asFloat(operands_[at]); }

  [[nodiscard]] std::int64_t fitted(Wide value) const {
    if (value != static_cast<std::int64_t>(value)) fail("integer overflow");
    return static_cast<std::int64_t>(value);
  }
  [[nodiscard]] Term narrow(Wide value) const { return terms_.integer(fitted(value)); }

  /// An infinity may pass through, but not arise.
  [[nodiscard]] Term checked(double value) const {
    if (std::isnan(value)) fail("no real result");
    if (std::isinf(value) && std::isfinite(real(0)) && std::isfinite(real(operands_.size() - 1))) {
      fail("floating-point overflow");
    }
    return terms_.floating(value);
  }

  [[nodiscard]] Term toInteger(double value) const {
    if (exact_) return narrow(whole(0));
    if (!(std::abs(value) < 0x1p64)) fail("integer overflow");
    return narrow(static_cast<Wide>(value));
  }

  void checkDivisor() const {
    if (real(1) == 0) fail("division by zero");
  }
  [[nodiscard]] Wide wholeRemainder() const { return (whole(0) % whole(1) + whole(1)) % whole(1); }
  [[nodiscard]] double realRemainder() const {
    const double rest = std::fmod(real(0), real(1));
    if (rest == 0) return 0;
    return (rest < 0) == (real(1) < 0) ? rest : rest + real(1);
  }

  [[nodiscard]] Term extreme(bool lowest) const {
    Term best = operands_[0];
    for (const Term operand : operands_) {
      const std::partial_ordering order = terms_.compareNumbers(operand, best);
      if (lowest ? std::is_lt(order) : std::is_gt(order)) best = operand;
    }
    return best;
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw rete::EvaluationError(fmt::format("{} in {}", cause, printOperation(terms_, name_, operands_)));
  }

  Terms& terms_;
  std::string_view name_;
  Tuple operands_;
  bool exact_ = true;
};

/// `least` and `most` count the operands.
template <Term (Calculation::*Compute)() const>
void addCalculation(rete::Functors& functors, std::string_view name, std::size_t least, std::size_t most) {
  functors[std::string(name)] =
      function(least + 1, most == rete::Functor::kUnlimited ? most : most + 1,
               [name](Terms& terms, Tuple in) { return (Calculation(terms, name, in).*Compute)(); });
}

}  // namespace

std::string printOperation(const Terms& terms, std::string_view functor, Tuple operands) {
  const bool isFunction = functor.starts_with("fn:");
  if (!isFunction && operands.size() == 2) {
    return fmt::format("{} {} {}", printTerm(terms, operands[0]), functor, printTerm(terms, operands[1]));
  }
  std::string text = printFact(terms, functor.substr(isFunction ? 3 : 0), operands);
  text.pop_back();
  return text;
}

void addFormulaNumbers(rete::Functors& functors) {
  addCalculation<&Calculation::add>(functors, "+", 2, 2);
  addCalculation<&Calculation::subtract>(functors, "-", 1, 2);
  addCalculation<&Calculation::multiply>(functors, "*", 2, 2);
  addCalculation<&Calculation::divide>(functors, "/", 2, 2);
  addCalculation<&Calculation::divideDown>(functors, "//", 2, 2);
  addCalculation<&Calculation::remainder>(functors, "%", 2, 2);
  addCalculation<&Calculation::power>(functors, "**", 2, 2);
  addCalculation<&Calculation::least>(functors, "fn:min", 2, rete::Functor::kUnlimited);
  addCalculation<&Calculation::greatest>(functors, "fn:max", 2, rete::Functor::kUnlimited);
  addCalculation<&Calculation::absolute>(functors, "fn:abs", 1, 1);
  addCalculation<&Calculation::exponential>(functors, "fn:exp", 1, 1);
  addCalculation<&Calculation::logarithm>(functors, "fn:log", 1, 1);
  addCalculation<&Calculation::root>(functors, "fn:sqrt", 1, 1);
  addCalculation<&Calculation::floor>(functors, "fn:floor", 1, 1);
  addCalculation<&Calculation::ceiling>(functors, "fn:ceil", 1, 1);
  addCalculation<&Calculation::nearest>(functors, "fn:round", 1, 1);
}

}  // namespace retex::builtins
