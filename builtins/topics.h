#pragma once

#include <compare>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "rete/program/functor.h"

// The topics that make up the standard functors, a file each, and the shapes that their functors have.
namespace retex::builtins {

void addArithmetic(rete::Functors& functors);
void addComparisons(rete::Functors& functors);
void addLists(rete::Functors& functors);
void addSkolems(rete::Functors& functors);
void addText(rete::Functors& functors);
void addTypeTests(rete::Functors& functors);
/// The hidden functors of SNePSLOG: for sets, and for the limit on function terms.
void addPropositions(rete::Functors& functors, unsigned maxDepth);
/// The hidden functors of `rete/terms/sparql_operators.h`.
void addSparql(rete::Functors& functors);
// The operators and functions of weighted rules. They build on the topics above.
void addFormulaLogic(rete::Functors& functors);
void addFormulaNumbers(rete::Functors& functors);
void addFormulaStrings(rete::Functors& functors);

/// A call of one of those as a weighted rule writes it: `1 / 0` or `sqrt(-1)`.
std::string printOperation(const rete::Terms& terms, std::string_view functor, rete::Tuple operands);

/// A computed text may be no longer. A rule that doubles a text would fill the memory in too few steps for the limits
/// of a commit to notice.
inline constexpr std::size_t kLongestText = std::size_t{64} << 20;

/// Whether it is a number, even one with too many digits for a machine's.
bool isNumeric(const rete::Terms& terms, rete::Term term);

/// Ordered for two numbers, two strings, or two moments of a kind.
std::partial_ordering compareValues(const rete::Terms& terms, rete::Term left, rete::Term right);
/// Jena's `equal`: the same term, equal numbers, or the same instant.
bool sameValue(const rete::Terms& terms, rete::Term left, rete::Term right);

/// A functor without outputs, from `bool(const Terms&, Tuple)`.
template <typename Passes>
rete::Functor test(std::size_t arguments, Passes passes) {
  return {.minArguments = arguments,
          .maxArguments = arguments,
          .inputs = [](std::size_t all) { return all; },
          .call = [passes](rete::Terms& terms, rete::Tuple inputs,
                           std::span<rete::Term>) { return passes(terms, inputs); }};
}

/// A `test` that never throws and ignores spellings.
template <typename Passes>
rete::Functor filter(std::size_t arguments, Passes passes) {
  rete::Functor functor = test(arguments, passes);
  functor.filter = true;
  return functor;
}

template <typename Passes>
auto negated(Passes passes) {
  return [passes](const rete::Terms& terms, rete::Tuple inputs) { return !passes(terms, inputs); };
}

/// A functor whose last argument is its output, from `Term(Terms&, Tuple)`. No term means that it fails.
template <typename Compute>
rete::Functor function(std::size_t minArguments, std::size_t maxArguments, Compute compute) {
  return {.minArguments = minArguments,
          .maxArguments = maxArguments,
          .inputs = [](std::size_t all) { return all - 1; },
          .call =
              [compute](rete::Terms& terms, rete::Tuple inputs, std::span<rete::Term> outputs) {
                outputs[0] = compute(terms, inputs);
                return static_cast<bool>(outputs[0]);
              }};
}

}  // namespace retex::builtins
