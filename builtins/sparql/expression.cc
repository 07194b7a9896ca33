#include "builtins/sparql/expression.h"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>

#include "builtins/sparql/functions.h"
#include "builtins/sparql/number.h"
#include "builtins/topics.h"
#include "rete/terms/iri.h"
#include "rete/terms/moment.h"

namespace retex::builtins::sparql {
namespace {

using Truth = std::optional<bool>;

Truth effectiveTruth(const Terms& terms, Term value) {
  if (!value) return std::nullopt;
  const TermKind kind = terms.kind(value);
  if (kind == TermKind::Boolean) return terms.asBoolean(value);
  if (kind == TermKind::String || kind == TermKind::LangString) return !terms.text(value).empty();
  if (kind == TermKind::Integer || kind == TermKind::Float) return std::abs(terms.asFloat(value)) > 0;
  if (kind != TermKind::Literal) return std::nullopt;
  // A number that is too long for its kind is not zero, and an ill-formed one is false.
  if (rete::xsd::read("1", terms.datatype(value)).kind == TermKind::Literal &&
      !rete::xsd::isIntegerType(terms.datatype(value))) {
    return std::nullopt;
  }
  return isNumeric(terms, value);
}

/// A literal whose value is not known, so that it might equal any other.
bool isOpaque(const Terms& terms, Term term) {
  return terms.kind(term) == TermKind::Literal && !isNumeric(terms, term) &&
         !rete::Moment::read(terms.text(term), terms.datatype(term));
}

Truth areEqual(const Terms& terms, Term left, Term right) {
  if (!left || !right) return std::nullopt;
  const TermKind kind = terms.kind(left);
  const TermKind other = terms.kind(right);
  if (left == right) return kind != TermKind::Float || !std::isnan(terms.asFloat(left));
  if (!isLiteral(kind) || !isLiteral(other) || (kind != TermKind::Literal && other != TermKind::Literal)) return false;
  if (kind == TermKind::LangString || other == TermKind::LangString) return false;
  if (isOpaque(terms, left) || isOpaque(terms, right)) return std::nullopt;
  const std::partial_ordering order = compareValues(terms, left, right);
  // Only one of two moments has a zone.
  if (order == std::partial_ordering::unordered && terms.datatype(left) == terms.datatype(right)) return std::nullopt;
  return std::is_eq(order);
}

Truth areOrdered(const Terms& terms, Operator op, Term left, Term right) {
  const bool booleans = terms.kind(left) == TermKind::Boolean && terms.kind(right) == TermKind::Boolean;
  const std::partial_ordering order = booleans ? terms.compare(left, right) : compareValues(terms, left, right);
  if (order == std::partial_ordering::unordered) {
    return isNumeric(terms, left) && isNumeric(terms, right) ? Truth(false) : std::nullopt;
  }
  if (std::is_eq(order)) return op == Operator::LessOrEqual || op == Operator::GreaterOrEqual;
  return std::is_lt(order) == (op == Operator::Less || op == Operator::LessOrEqual);
}

bool isLanguageTag(std::string_view tag) {
  constexpr std::string_view kAllowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-";
  return !tag.empty() && tag[0] >= 'A' && !tag.ends_with('-') && tag.find("--") == std::string_view::npos &&
         tag.find_first_not_of(kAllowed) == std::string_view::npos;
}

Term termOfTruth(Terms& terms, Truth truth) { return truth ? terms.boolean(*truth) : Term(); }

/// The functions that take a term apart, or make one.
Term onTerms(Terms& terms, Operator op, Tuple operands) {
  const Term first = operands[0];
  const TermKind kind = terms.kind(first);
  switch (op) {
    case Operator::SameTerm:
      return terms.boolean(first.bits() == operands[1].bits());
    case Operator::Str:
      return cast(terms, first, rete::xsd::kString);
    case Operator::Lang:
      return isLiteral(kind) ? terms.string(terms.language(first)) : Term();
    case Operator::Datatype:
      return isLiteral(kind) ? terms.iri(terms.datatype(first)) : Term();
    case Operator::Iri: {
      if (kind != TermKind::String) return kind == TermKind::Iri ? first : Term();
      const std::string_view base = terms.text(operands[1]);
      return base.empty() ? terms.iri(terms.text(first)) : terms.iri(rete::resolveIri(base, terms.text(first)));
    }
    case Operator::StrDt:
      if (kind != TermKind::String || terms.kind(operands[1]) != TermKind::Iri) return {};
      return terms.literal(terms.text(first), terms.text(operands[1]));
    case Operator::StrLang:
      if (kind != TermKind::String || terms.kind(operands[1]) != kind) return {};
      return isLanguageTag(terms.text(operands[1])) ? terms.langString(terms.text(first), terms.text(operands[1]))
                                                    : Term();
    default:
      return cast(terms, first, terms.text(operands[1]));
  }
}

Term applyToValues(Terms& terms, Operator op, Tuple operands) {
  switch (op) {
    case Operator::Equal:
      return termOfTruth(terms, areEqual(terms, operands[0], operands[1]));
    case Operator::NotEqual: {
      const Truth equal = areEqual(terms, operands[0], operands[1]);
      return equal ? terms.boolean(!*equal) : Term();
    }
    case Operator::Less:
    case Operator::Greater:
    case Operator::LessOrEqual:
    case Operator::GreaterOrEqual:
      return termOfTruth(terms, areOrdered(terms, op, operands[0], operands[1]));
    case Operator::IsIri:
      return terms.boolean(terms.kind(operands[0]) == TermKind::Iri);
    case Operator::IsBlank:
      return terms.boolean(terms.kind(operands[0]) == TermKind::Blank);
    case Operator::IsLiteral:
      return terms.boolean(isLiteral(terms.kind(operands[0])));
    case Operator::IsNumeric:
      return terms.boolean(isNumeric(terms, operands[0]));
    default:
      break;
  }
  if (op >= Operator::Year) return onMoment(terms, op, operands[0]);
  if (op >= Operator::Add) return onNumbers(terms, op, operands);
  return (op >= Operator::SameTerm && op <= Operator::Cast ? onTerms : onStrings)(terms, op, operands);
}

class Evaluation {
 public:
  Evaluation(Terms& terms, Tuple inputs) : terms_(terms), inputs_(inputs) {}

  Truth truth(Term expression) { return effectiveTruth(terms_, value(expression)); }

  Term value(Term expression) {
    if (terms_.kind(expression) != TermKind::Compound) return expression;
    const Tuple operands = terms_.arguments(expression).subspan(1);
    const auto op = static_cast<Operator>(terms_.arguments(expression)[0].inlineValue());
    switch (op) {
      case Operator::Input: {
        const Term input = inputs_[operands[0].inlineValue()];
        return terms_.kind(input) == TermKind::Compound ? Term() : input;
      }
      case Operator::Unbound:
        return {};
      case Operator::Or:
      case Operator::And:
        return decide(op == Operator::Or, operands, [this](Term operand) { return truth(operand); });
      case Operator::Not: {
        const Truth inner = truth(operands[0]);
        return inner ? terms_.boolean(!*inner) : Term();
      }
      case Operator::In:
        return decide(true, operands.subspan(1),
                      [this, sought = value(operands[0])](Term item) { return areEqual(terms_, sought, value(item)); });
      case Operator::Bound:
        return terms_.boolean(static_cast<bool>(value(operands[0])));
      case Operator::If: {
        const Truth condition = truth(operands[0]);
        return condition ? value(operands[*condition ? 1 : 2]) : Term();
      }
      case Operator::Coalesce:
        for (const Term operand : operands) {
          if (const Term result = value(operand)) return result;
        }
        return {};
      default:
        return call(op, operands);
    }
  }

 private:
  /// One `decisive` operand settles it, in spite of errors in the others.
  template <typename Test>
  Term decide(bool decisive, Tuple operands, const Test& test) {
    bool failed = false;
    for (const Term operand : operands) {
      const Truth result = test(operand);
      if (result == decisive) return terms_.boolean(decisive);
      failed = failed || !result;
    }
    return failed ? Term() : terms_.boolean(!decisive);
  }

  Term call(Operator op, Tuple operands) {
    boost::container::small_vector<Term, 4> values;
    for (const Term operand : operands) {
      if (!values.emplace_back(value(operand))) return {};
    }
    return applyToValues(terms_, op, {values.data(), values.size()});
  }

  Terms& terms_;
  Tuple inputs_;
};

}  // namespace

Term valueOf(Terms& terms, Term expression, Tuple inputs) { return Evaluation(terms, inputs).value(expression); }

Truth truthOf(Terms& terms, Term expression, Tuple inputs) { return Evaluation(terms, inputs).truth(expression); }

}  // namespace retex::builtins::sparql
