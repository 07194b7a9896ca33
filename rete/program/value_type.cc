#include "rete/program/value_type.h"

#include <array>

#include "rete/program/schema.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {

std::string ValueType::toString() const {
  constexpr std::array<std::string_view, 8> kNames{"int", "float", "bool", "string", "node", "list ", "array ", ":("};
  std::string text(kNames.at(static_cast<std::size_t>(kind)));
  for (const ValueType& part : parts) text += (&part == parts.data() ? "" : ", ") + part.toString();
  return kind == Kind::Struct ? text + ')' : text;
}

std::string_view compoundNameOf(const ValueType& type) {
  using Sort = ValueType::Kind;
  if (type.kind == Sort::Node || type.kind == Sort::List) return type.kind == Sort::Node ? kNodeName : kListName;
  return type.kind == Sort::Array ? kArrayName : kStructName;
}

Term conform(Terms& terms, Term term, const ValueType& type) {
  using Sort = ValueType::Kind;
  if (type.kind == Sort::Int) return conform(terms, term, ColumnType::Int);
  if (type.kind == Sort::Float) return conform(terms, term, ColumnType::Float);
  if (type.kind == Sort::Bool) return conform(terms, term, ColumnType::Bool);
  if (type.kind == Sort::String) return terms.kind(term) == TermKind::String ? term : Term();
  if (terms.kind(term) != TermKind::Compound || terms.text(terms.compoundName(term)) != compoundNameOf(type)) return {};
  const Tuple given = terms.arguments(term);
  if (type.kind == Sort::Node) {
    const bool named =
        given.size() == 1 && (terms.kind(given[0]) == TermKind::Integer || terms.kind(given[0]) == TermKind::String);
    return named ? term : Term();
  }
  if (type.kind == Sort::Struct && given.size() != type.parts.size()) return {};
  std::vector<Term> items;
  for (const Term item : given) {
    items.push_back(conform(terms, item, itemType(type, items.size())));
    if (!items.back()) return {};
  }
  return terms.compound(terms.compoundName(term), items);
}

}  // namespace retex::rete
