#include "rete/terms/propositions.h"

#include <algorithm>

#include "builtins/topics.h"
#include "rete/terms/vocabulary.h"

namespace retex::builtins {
namespace {

bool isSet(const rete::Terms& terms, rete::Tuple inputs) { return terms.isCompound(inputs[0], rete::kSetName); }

}  // namespace

void addPropositions(rete::Functors& functors, unsigned maxDepth) {
  functors["is set"] = filter(1, isSet);
  functors["no set"] = filter(1, negated(isSet));
  functors["distinct members"] = filter(2, [](const rete::Terms&, rete::Tuple pair) { return pair[0] != pair[1]; });
  functors["part of"] = filter(2, [](const rete::Terms& terms, rete::Tuple sets) {
    return isSet(terms, sets) && isSet(terms, sets.subspan(1)) &&
           std::ranges::includes(
               terms.arguments(sets[1]), terms.arguments(sets[0]),
               [&](rete::Term left, rete::Term right) { return std::is_lt(terms.compare(left, right)); });
  });
  functors["set of"] = function(2, rete::Functor::kUnlimited, rete::setOf);
  functors["within depth"] = test(1, [maxDepth](const rete::Terms& terms, rete::Tuple inputs) {
    if (terms.depth(inputs[0]) > maxDepth) throw rete::CutShort("a function term is nested too deeply");
    return true;
  });
}

}  // namespace retex::builtins
