#include <compare>
#include <cstdint>
#include <optional>

#include "builtins/topics.h"
#include "rete/terms/moment.h"

namespace retex::builtins {
namespace {

using rete::Moment;
using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

/// A moment without a zone may lie in any zone, so against one with a zone it is ordered only from this far away.
constexpr std::int64_t kWidestZoneSeconds = std::int64_t{14} * 60 * 60;

bool namesADay(const Moment& moment) { return moment.type == "date" || moment.type == "dateTime"; }

std::partial_ordering compareMoments(const Moment& left, const Moment& right) {
  if (left.type != right.type && !(namesADay(left) && namesADay(right))) return std::partial_ordering::unordered;
  if (left.zoned == right.zoned) return left.compare(right);
  if (std::is_lt(left.compare(right, kWidestZoneSeconds))) return std::partial_ordering::less;
  if (std::is_gt(left.compare(right, -kWidestZoneSeconds))) return std::partial_ordering::greater;
  return std::partial_ordering::unordered;
}

template <typename Accepts>
rete::Functor ordered(Accepts accepts) {
  return filter(2, [accepts](const Terms& terms, Tuple in) { return accepts(compareValues(terms, in[0], in[1])); });
}

}  // namespace

std::partial_ordering compareValues(const Terms& terms, Term left, Term right) {
  if (left.isInline() && right.isInline()) return left.inlineValue() <=> right.inlineValue();
  const TermKind kind = terms.kind(left);
  if (kind == TermKind::String && terms.kind(right) == kind) return terms.text(left) <=> terms.text(right);
  if (kind == TermKind::Literal && terms.kind(right) == kind) {
    const auto first = Moment::read(terms.text(left), terms.datatype(left));
    const auto second = Moment::read(terms.text(right), terms.datatype(right));
    if (first && second) return compareMoments(*first, *second);
  }
  return terms.compareNumbers(left, right);
}

bool sameValue(const Terms& terms, Term left, Term right) {
  if (left == right) return true;
  // Terms of every other kind are interned by value.
  if (terms.kind(left) != TermKind::Literal && terms.kind(right) != TermKind::Literal) return false;
  return std::is_eq(compareValues(terms, left, right));
}

void addComparisons(rete::Functors& functors) {
  const auto equal = [](const Terms& terms, Tuple in) { return sameValue(terms, in[0], in[1]); };
  functors["equal"] = filter(2, equal);
  functors["equal"].equates = true;
  functors["notEqual"] = filter(2, negated(equal));
  functors["lessThan"] = ordered([](std::partial_ordering order) { return std::is_lt(order); });
  functors["greaterThan"] = ordered([](std::partial_ordering order) { return std::is_gt(order); });
  functors["le"] = ordered([](std::partial_ordering order) { return std::is_lteq(order); });
  functors["ge"] = ordered([](std::partial_ordering order) { return std::is_gteq(order); });
}

}  // namespace retex::builtins
