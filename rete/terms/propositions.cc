#include "rete/terms/propositions.h"

#include <algorithm>
#include <vector>

#include "rete/terms/print.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {
namespace {

void appendLogicalTerms(std::string& out, const Terms& terms, char open, Tuple items, char close) {
  out += open;
  for (const Term& item : items) {
    if (&item != items.data()) out += ", ";
    appendLogicalTerm(out, terms, item);
  }
  out += close;
}

/// It must not read back as a number.
bool isBareWord(std::string_view text) {
  return std::ranges::all_of(text, isWordCharacter) &&
         text.find_first_not_of("0123456789-eE") != std::string_view::npos;
}

void appendName(std::string& out, const Terms& terms, Term name) {
  const std::string text = terms.lexicalForm(name);
  if (isBareWord(text) || text == "e" || text == "E") {
    out += text;
  } else {
    appendQuoted(out, text);
  }
}

}  // namespace

Term setOf(Terms& terms, Tuple members) {
  std::vector<Term> all;
  for (const Term& member : members) {
    std::ranges::copy(terms.isCompound(member, kSetName) ? terms.arguments(member) : Tuple(&member, 1),
                      std::back_inserter(all));
  }
  std::ranges::stable_sort(all, [&](Term left, Term right) { return std::is_lt(terms.compare(left, right)); });
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all.size() == 1 ? all[0] : terms.compound(terms.string(kSetName), all);
}

void appendLogicalTerm(std::string& out, const Terms& terms, Term term) {
  if (!term) {
    out += '?';
  } else if (terms.isName(term)) {
    appendName(out, terms, term);
  } else if (terms.isCompound(term, kSetName)) {
    appendLogicalTerms(out, terms, '{', terms.arguments(term), '}');
  } else if (terms.isCompound(term, kFunctionName) && !terms.arguments(term).empty()) {
    appendLogicalTerm(out, terms, terms.arguments(term)[0]);
    appendLogicalTerms(out, terms, '(', terms.arguments(term).subspan(1), ')');
  } else {
    appendTerm(out, terms, term);
  }
}

void appendProposition(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments) {
  out += relation;
  if (!arguments.empty()) appendLogicalTerms(out, terms, '(', arguments, ')');
}

}  // namespace retex::rete
