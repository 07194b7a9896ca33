#pragma once

#include "rete/terms/terms.h"
#include "rete/terms/vocabulary.h"

// A row has a term in each column, so a variable that SPARQL leaves unbound has a compound that no user can write.
namespace retex::rete {

inline Term unbound(Terms& terms) { return terms.compound(terms.string(kUnboundName), {}); }
inline bool isUnbound(const Terms& terms, Term term) { return terms.isCompound(term, kUnboundName); }

/// SPARQL orders unbound values, blank nodes, IRIs and then literals. Within a rank, `Terms::compare` is its order.
inline int sparqlRank(const Terms& terms, Term term) {
  const TermKind kind = terms.kind(term);
  if (kind == TermKind::Compound) return 0;
  if (kind == TermKind::Blank) return 1;
  return kind == TermKind::Iri ? 2 : 3;
}

}  // namespace retex::rete
