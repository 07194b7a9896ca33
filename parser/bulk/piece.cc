#include "parser/bulk/piece.h"

#include "parser/text/literals.h"
#include "rete/terms/intern_table.h"

namespace retex::parser {
namespace {

using Gap = Piece::Gap;

bool isKeyedByText(const Gap& gap) { return gap.kind <= Gap::Kind::String; }

rete::InternTable::Key keyOf(const Gap& gap) {
  return {gap.kind == Gap::Kind::Iri ? rete::TermKind::Iri : rete::TermKind::String, gap.text};
}

}  // namespace

/// Each loop fetches what the next one reads.
void Piece::fillKnownTerms(const rete::Terms& terms) {
  const rete::InternTable& table = terms.table();
  for (Gap& gap : gaps) {
    if (!isKeyedByText(gap)) continue;
    gap.hash = rete::InternTable::hashOf(keyOf(gap));
    table.prefetchSlot(gap.hash);
  }
  for (Gap& gap : gaps) {
    if (isKeyedByText(gap)) gap.number = table.guess(gap.hash);
  }
  for (const Gap& gap : gaps) {
    if (isKeyedByText(gap)) table.prefetchBytes(gap.number);
  }
  std::size_t left = 0;
  for (const Gap& gap : gaps) {
    if (isKeyedByText(gap) && gap.number != 0 && table.holds(gap.number, keyOf(gap))) {
      block.terms[gap.place] = rete::Term::fromBits(gap.number);
    } else {
      gaps[left++] = gap;
    }
  }
  gaps.resize(left);
}

void Piece::fillRepeats() {
  for (const auto [place, original] : repeats) block.terms[place] = block.terms[original];
}

rete::Term makeTerm(rete::Terms& terms, const Gap& gap) {
  switch (gap.kind) {
    case Gap::Kind::Blank:
      return terms.blank(gap.text);
    case Gap::Kind::LangString:
      return terms.langString(gap.text, gap.tag);
    case Gap::Kind::Literal:
      return terms.literal(gap.text, gap.tag);
    case Gap::Kind::Number:
      return numberTerm(terms, gap.text);
    case Gap::Kind::Truth:
      return booleanTerm(terms, gap.text);
    default:
      return rete::Term::fromBits(gap.hash == 0 ? terms.table().intern(keyOf(gap))
                                                : terms.table().intern(keyOf(gap), gap.hash));
  }
}

}  // namespace retex::parser
