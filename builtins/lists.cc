#include <algorithm>
#include <cstdint>
#include <iterator>

#include "builtins/topics.h"

namespace retex::builtins {
namespace {

using rete::Term;
using rete::Terms;
using rete::Tuple;

Term length(Terms& terms, Tuple in) { return terms.integer(std::ssize(terms.arguments(in[0]))); }

Term entry(const Terms& terms, Tuple in) {
  const Tuple items = terms.arguments(in[0]);
  const std::int64_t index = terms.wholeValue(in[1]).value_or(-1);
  return index >= 0 && index < std::ssize(items) ? items[static_cast<std::size_t>(index)] : Term();
}

bool contains(const Terms& terms, Tuple in) {
  return std::ranges::any_of(terms.arguments(in[0]), [&](Term item) { return sameValue(terms, item, in[1]); });
}

/// As in Jena, the order of the items does not count.
bool sameItems(const Terms& terms, Tuple in) {
  const Tuple left = terms.arguments(in[0]);
  const Tuple right = terms.arguments(in[1]);
  return std::is_permutation(left.begin(), left.end(), right.begin(), right.end(),
                             [&](Term a, Term b) { return sameValue(terms, a, b); });
}

rete::Functor onLists(std::size_t lists, rete::Functor functor) {
  functor.lists = lists;
  return functor;
}

}  // namespace

void addLists(rete::Functors& functors) {
  functors["listLength"] = onLists(1, function(2, 2, length));
  functors["listEntry"] = onLists(1, function(3, 3, entry));
  functors["listContains"] = onLists(1, filter(2, contains));
  functors["listNotContains"] = onLists(1, filter(2, negated(contains)));
  functors["listEqual"] = onLists(2, filter(2, sameItems));
  functors["listNotEqual"] = onLists(2, filter(2, negated(sameItems)));
}

}  // namespace retex::builtins
