#include <fmt/format.h>

#include <string>

#include "builtins/regex/match.h"
#include "builtins/topics.h"
#include "rete/terms/print.h"

namespace retex::builtins {
namespace {

using rete::EvaluationError;
using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

std::string textOf(const Terms& terms, Term term) {
  const TermKind kind = terms.kind(term);
  if (kind == TermKind::Compound) return printTerm(terms, term);
  return kind == TermKind::Iri || kind == TermKind::Blank ? std::string(terms.text(term)) : terms.lexicalForm(term);
}

std::string concatenate(const Terms& terms, Tuple parts) {
  std::string text;
  for (const Term part : parts) {
    text += textOf(terms, part);
    if (text.size() > kLongestText) {
      throw EvaluationError(fmt::format("the joined text is longer than {} MiB", kLongestText >> 20));
    }
  }
  return text;
}

bool regex(Terms& terms, Tuple inputs, std::span<Term> outputs) {
  for (const Term input : inputs) {
    if (terms.kind(input) == TermKind::Iri || terms.kind(input) == TermKind::Blank) {
      throw EvaluationError(fmt::format("regex takes literals, not {}", printTerm(terms, input)));
    }
  }
  const std::string text = textOf(terms, inputs[0]);
  const std::string pattern = textOf(terms, inputs[1]);
  const auto groups = matchWhole(pattern, text);
  if (!groups) return false;
  if (groups->size() < outputs.size()) {
    throw EvaluationError(fmt::format("the regular expression '{}' has no group {}", pattern, groups->size() + 1));
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) outputs[i] = terms.string((*groups)[i]);
  return true;
}

}  // namespace

void addText(rete::Functors& functors) {
  constexpr std::size_t kUnlimited = rete::Functor::kUnlimited;
  functors["strConcat"] =
      function(1, kUnlimited, [](Terms& terms, Tuple in) { return terms.string(concatenate(terms, in)); });
  functors["uriConcat"] =
      function(1, kUnlimited, [](Terms& terms, Tuple in) { return terms.iri(concatenate(terms, in)); });
  functors["regex"] = {.minArguments = 2,
                       .maxArguments = kUnlimited,
                       .inputs = [](std::size_t) { return std::size_t{2}; },
                       .call = regex};
}

}  // namespace retex::builtins
