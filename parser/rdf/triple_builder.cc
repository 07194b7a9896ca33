#include "parser/rdf/triple_builder.h"

#include <fmt/core.h>

#include <array>

namespace retex::parser {

using rete::Term;

Term TripleBuilder::literal(std::string_view text, std::string_view language, std::string_view datatype) {
  if (!datatype.empty()) return terms_.literal(text, datatype);
  return language.empty() ? terms_.string(text) : terms_.langString(text, language);
}

Term TripleBuilder::labelledBlank(std::string_view label) { return blank(labelled_, std::string(label)); }

Term TripleBuilder::anonymousBlank(std::string_view number) { return blank(anonymous_, fmt::format("anon{}", number)); }

Term TripleBuilder::blank(Blanks& known, const std::string& label) {
  Term& term = known[label];
  if (term) return term;
  if (!terms_.findBlank(label)) return term = terms_.blank(label);
  while (terms_.findBlank(fmt::format("{}_{}", label, suffix_))) ++suffix_;
  return term = terms_.blank(fmt::format("{}_{}", label, suffix_));
}

void TripleBuilder::add(Term subject, Term predicate, Term object) {
  const std::array triple = {subject, predicate, object};
  sink_({}, triple);
}

}  // namespace retex::parser
