// The order of terms: the `compare` members of `Terms`.

#include <algorithm>
#include <cmath>

#include "rete/terms/moment.h"
#include "rete/terms/terms.h"
#include "rete/terms/xsd.h"

namespace retex::rete {
namespace {

enum class Rank : std::uint8_t {
  Number,
  NotANumber,
  Boolean,
  String,
  LangString,
  Moment,
  Literal,
  Iri,
  Blank,
  Compound
};

bool isMachineNumber(TermKind kind) { return kind == TermKind::Integer || kind == TermKind::Float; }

std::optional<Moment> momentOf(const Terms& terms, Term term) {
  return Moment::read(terms.text(term), terms.datatype(term));
}

/// Nothing for what is not a finite number.
std::optional<xsd::Decimal> decimalOf(const Terms& terms, Term term) {
  if (const auto whole = terms.wholeValue(term)) return xsd::Decimal::of(*whole);
  const TermKind kind = terms.kind(term);
  if (kind == TermKind::Literal) return xsd::Decimal::of(terms.text(term), terms.datatype(term));
  if (kind == TermKind::Float && std::isfinite(terms.asFloat(term))) return xsd::Decimal::of(terms.asFloat(term));
  return std::nullopt;
}

Rank rankOf(const Terms& terms, Term term) {
  switch (terms.kind(term)) {
    case TermKind::Integer:
      return Rank::Number;
    case TermKind::Float:
      return std::isnan(terms.asFloat(term)) ? Rank::NotANumber : Rank::Number;
    case TermKind::Boolean:
      return Rank::Boolean;
    case TermKind::String:
      return Rank::String;
    case TermKind::LangString:
      return Rank::LangString;
    case TermKind::Literal:
      if (decimalOf(terms, term)) return Rank::Number;
      return momentOf(terms, term) ? Rank::Moment : Rank::Literal;
    case TermKind::Iri:
      return Rank::Iri;
    case TermKind::Blank:
      return Rank::Blank;
    case TermKind::Compound:
      break;
  }
  return Rank::Compound;
}

/// For terms that differ although their values tie. Both are without spelling.
std::strong_ordering compareForms(const Terms& terms, Term left, Term right) {
  const auto byDatatype = terms.datatype(left) <=> terms.datatype(right);
  return std::is_neq(byDatatype) ? byDatatype : terms.lexicalForm(left) <=> terms.lexicalForm(right);
}

}  // namespace

std::partial_ordering Terms::compareNumbers(Term left, Term right) const {
  const auto leftWhole = wholeValue(left);
  const auto rightWhole = wholeValue(right);
  if (leftWhole && rightWhole) return *leftWhole <=> *rightWhole;
  if (isMachineNumber(kind(left)) && isMachineNumber(kind(right))) {
    // Rounding an integer makes a false tie only at the top of its range, with the float 2^63.
    const auto order = asFloat(left) <=> asFloat(right);
    return std::is_eq(order) ? rightWhole.has_value() <=> leftWhole.has_value() : order;
  }
  const auto leftDecimal = decimalOf(*this, left);
  const auto rightDecimal = decimalOf(*this, right);
  if (leftDecimal && rightDecimal) return *leftDecimal <=> *rightDecimal;
  if (leftDecimal && kind(right) == TermKind::Float) return 0.0 <=> asFloat(right);
  if (rightDecimal && kind(left) == TermKind::Float) return asFloat(left) <=> 0.0;
  return std::partial_ordering::unordered;
}

std::strong_ordering Terms::compare(Term left, Term right) const {
  if (left == right) return std::strong_ordering::equal;
  if ((left.isInline() && right.isInline()) || !left || !right) return left.value() <=> right.value();
  left = left.withSpelling(0);
  right = right.withSpelling(0);
  const Rank rank = rankOf(*this, left);
  if (const Rank other = rankOf(*this, right); rank != other) return rank <=> other;

  switch (rank) {
    case Rank::Number: {
      const auto order = compareNumbers(left, right);
      if (std::is_eq(order)) return compareForms(*this, left, right);
      return std::is_lt(order) ? std::strong_ordering::less : std::strong_ordering::greater;
    }
    case Rank::Boolean:
      return asBoolean(left) <=> asBoolean(right);
    case Rank::Moment: {
      const auto order = momentOf(*this, left)->compare(*momentOf(*this, right));
      return std::is_neq(order) ? order : compareForms(*this, left, right);
    }
    case Rank::Literal:
      return compareForms(*this, left, right);
    case Rank::Compound: {
      const auto order = compare(compoundName(left), compoundName(right));
      return std::is_neq(order) ? order : compare(arguments(left), arguments(right));
    }
    default: {
      const auto order = text(left) <=> text(right);
      return std::is_neq(order) ? order : language(left) <=> language(right);
    }
  }
}

std::strong_ordering Terms::compare(Tuple left, Tuple right) const {
  return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(), right.end(),
                                                [this](Term a, Term b) { return compare(a, b); });
}

}  // namespace retex::rete
