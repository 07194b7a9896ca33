#include <algorithm>
#include <array>
#include <string>

#include "builtins/regex/match.h"
#include "builtins/sparql/expression.h"
#include "builtins/sparql/functions.h"
#include "builtins/sparql/sums.h"
#include "builtins/topics.h"
#include "rete/terms/print.h"
#include "rete/terms/unbound.h"

namespace retex::builtins {
namespace sparql {
namespace {

/// No variable of SPARQL holds another compound than that for an unbound one.
bool hasValue(const Terms& terms, Term term) { return terms.kind(term) != TermKind::Compound; }

Term orUnbound(Terms& terms, Term value) { return value ? value : rete::unbound(terms); }

rete::Functor withAnyInputs(rete::Functor functor) {
  functor.maxArguments = rete::Functor::kUnlimited;
  return functor;
}

bool passes(Terms& terms, Tuple in) { return truthOf(terms, in[0], in.subspan(1)) == true; }

bool overlap(const Terms& terms, Tuple pairs) {
  for (std::size_t at = 0; at < pairs.size(); at += 2) {
    if (hasValue(terms, pairs[at]) && hasValue(terms, pairs[at + 1])) return true;
  }
  return false;
}

rete::Functor ranking(int rankOfUnbound) {
  return function(2, 2, [rankOfUnbound](Terms& terms, Tuple in) {
    const int rank = hasValue(terms, in[0]) ? rete::sparqlRank(terms, in[0]) : rankOfUnbound;
    return terms.compound(terms.string(rete::sparql::kTuple), std::array{terms.integer(rank), in[0]});
  });
}

Term joinTexts(Terms& terms, Tuple in) {
  std::string joined;
  std::string_view separator;
  for (const Term item : terms.arguments(in[0])) {
    const std::optional<std::string> text = stringOf(terms, item);
    if (!text || joined.size() + text->size() > kLongestText) return rete::unbound(terms);
    joined.append(std::exchange(separator, terms.text(in[1]))).append(*text);
  }
  return terms.string(joined);
}

void addAll(rete::Functors& functors) {
  namespace names = rete::sparql;
  const auto add = [&](std::string_view name, rete::Functor functor) { functors.emplace(name, std::move(functor)); };
  add(names::kValue, function(2, rete::Functor::kUnlimited, [](Terms& terms, Tuple in) {
        return orUnbound(terms, valueOf(terms, in[0], in.subspan(1)));
      }));
  add(names::kTest, withAnyInputs(test(1, passes)));
  add(names::kFilter, withAnyInputs(filter(1, passes)));
  add(names::kIsBound, filter(1, [](const Terms& terms, Tuple in) { return hasValue(terms, in[0]); }));
  add(names::kIsTriple,
      filter(3, [](const Terms& terms, Tuple in) { return rete::isNTriple(terms, in[0], in[1], in[2]); }));
  add(names::kNoneOf,
      withAnyInputs(filter(1, [](const Terms&, Tuple in) { return std::ranges::count(in, in[0]) == 1; })));
  add(names::kCompatible,
      filter(2, [](const Terms& terms, Tuple in) { return in[0] == in[1] || !overlap(terms, in); }));
  add(names::kEither, function(3, 3, [](const Terms& terms, Tuple in) { return in[hasValue(terms, in[0]) ? 0 : 1]; }));
  add(names::kOverlap, withAnyInputs(filter(2, overlap)));
  add(names::kCheckRegex,
      test(2, [](const Terms& terms, Tuple in) { return matchAnywhere(terms.text(in[0]), terms.text(in[1]), {}); }));

  constexpr int kAboveAllRanks = 4;
  add(names::kRankForMin, ranking(kAboveAllRanks));
  add(names::kRankForMax, ranking(0));
  add(names::kSummands, function(2, 2, [](Terms& terms, Tuple in) { return summandsOf(terms, in[0]); }));
  for (const bool average : {false, true}) {
    add(average ? names::kAverage : names::kSum,
        function(2, 2, [average](Terms& terms, Tuple in) { return orUnbound(terms, totalOf(terms, in[0], average)); }));
  }
  add(names::kJoinTexts, function(3, 3, joinTexts));
}

}  // namespace
}  // namespace sparql

void addSparql(rete::Functors& functors) { sparql::addAll(functors); }

}  // namespace retex::builtins
