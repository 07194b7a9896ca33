#include "rete/program/schema.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rete/terms/print.h"
#include "rete/terms/propositions.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {
namespace {

constexpr std::array<std::string_view, 8> kTypeNames{"any", "int", "float", "string", "bool", "iri", "name", "names"};

std::string_view kindName(bool external) { return external ? "external" : "relation"; }

std::string typeWords(const Declaration& type) { return type.use == Declaration::Use::Linear ? "type linear" : "type"; }

Misfit unknownName(const Schema& schema, std::string_view name, bool external) {
  if (schema.find(name) != nullptr) {
    return {fmt::format("'{}' is {}", name, external ? "a relation, not an external" : "an external, not a relation")};
  }
  std::vector<std::string> known;
  for (const auto& [other, declaration] : schema.declarations()) {
    if (declaration.external == external) known.push_back(other);
  }
  return {fmt::format("unknown {} '{}'{}", kindName(external), name, suggestion(name, known))};
}

/// A relation has no outputs, so this serves facts and calls alike.
std::optional<Misfit> conformInputs(const Schema& schema, Terms& terms, std::string_view name, bool external,
                                    std::span<Term> inputs) {
  const Declaration* declaration = schema.find(name);
  if (declaration == nullptr || declaration->external != external) return unknownName(schema, name, external);
  const auto expected = std::ranges::count(declaration->columns, false, &Column::output);
  if (expected != std::ssize(inputs)) {
    return Misfit{fmt::format("{} takes {} {}{}, not {}", declaration->signature(), expected,
                              external ? "input" : "argument", expected == 1 ? "" : "s", inputs.size())};
  }
  std::size_t next = 0;
  for (const Column& column : declaration->columns) {
    if (column.output) continue;
    if (!inputs[next]) {
      ++next;
      continue;
    }
    const ValueType* exact = declaration->types.empty() ? nullptr : &declaration->types[next];
    const Term conformed =
        exact != nullptr ? conform(terms, inputs[next], *exact) : conform(terms, inputs[next], column.type);
    if (!conformed) {
      return Misfit{fmt::format("column '{}' of '{}' has type {}, which {} does not fit", column.name, name,
                                exact != nullptr ? exact->toString() : std::string(typeName(column.type)),
                                printTerm(terms, inputs[next])),
                    next};
    }
    inputs[next++] = conformed;
  }
  return std::nullopt;
}

/// A predicate may also be declared as a relation with as many columns. A column takes sets if either says so.
bool mergePredicate(Declaration& first, const Declaration& second) {
  const auto isPlain = [](const Declaration& one) {
    return !one.external && !one.valued && one.use == Declaration::Use::Plain;
  };
  if (first.columns.size() != second.columns.size() || !isPlain(first) || !isPlain(second)) return false;
  for (std::size_t at = 0; at < first.columns.size(); ++at) {
    Column& column = first.columns[at];
    if (!second.logical) column.name = second.columns[at].name;
    const bool takesSets = column.type == ColumnType::Names || second.columns[at].type == ColumnType::Names;
    column.type = takesSets ? ColumnType::Names : ColumnType::Name;
  }
  first.logical = true;
  return true;
}

/// An item may also be declared as a relation with as many columns. It takes the names and types that either gives.
bool mergeItem(Declaration& first, const Declaration& second) {
  if (first.columns.size() != second.columns.size()) return false;
  if (first.isBareItem() || (!first.valued && !second.isBareItem())) {
    first.columns = second.columns;
  } else if (second.valued && !second.isBareItem() && first.columns != second.columns) {
    return false;
  }
  first.valued = true;
  return true;
}

}  // namespace

std::string_view typeName(ColumnType type) { return kTypeNames.at(static_cast<std::size_t>(type)); }

std::optional<ColumnType> typeNamed(std::string_view name) {
  const auto* found = std::ranges::find(kTypeNames, name);
  if (found == kTypeNames.end()) return std::nullopt;
  return static_cast<ColumnType>(found - kTypeNames.begin());
}

Term conform(Terms& terms, Term term, ColumnType type) {
  const auto ifKind = [&](TermKind kind) { return terms.kind(term) == kind ? term : Term(); };
  switch (type) {
    case ColumnType::Any:
      break;
    case ColumnType::Int:
      if (terms.kind(term) == TermKind::Float && terms.wholeValue(term)) return term.withSpelling(0);
      return ifKind(TermKind::Integer);
    case ColumnType::Float:
      if (terms.kind(term) == TermKind::Integer) {
        const Term rounded = terms.floating(terms.asFloat(term));
        return rounded == term ? rounded : Term();
      }
      return ifKind(TermKind::Float);
    case ColumnType::String:
      return terms.kind(term) == TermKind::LangString ? term : ifKind(TermKind::String);
    case ColumnType::Name:
    case ColumnType::Names:
      if (type == ColumnType::Name && terms.isCompound(term, kSetName)) return {};
      return terms.kind(term) == TermKind::String ? terms.name(std::string(terms.text(term))) : term;
    case ColumnType::Bool:
      return ifKind(TermKind::Boolean);
    case ColumnType::Iri:
      return terms.kind(term) == TermKind::Blank ? term : ifKind(TermKind::Iri);
  }
  return term;
}

std::string Declaration::signature() const {
  std::string out = name + '(';
  for (const Column& column : columns) {
    if (&column != &columns.front()) out += ", ";
    if (column.output) out += "out ";
    out += column.name;
    if (!types.empty()) {
      out += ": " + types[&column - columns.data()].toString();
    } else if (column.type != ColumnType::Any) {
      out += fmt::format(": {}", typeName(column.type));
    }
  }
  return out + ')';
}

Declaration Declaration::ofItem(std::string name, std::size_t keys, Place place) {
  Declaration item{.name = std::move(name), .place = std::move(place), .valued = true};
  for (std::size_t key = 1; key <= keys; ++key) item.columns.push_back({fmt::format("c{}", key)});
  item.columns.push_back({"value"});
  return item;
}

bool Declaration::isBareItem() const { return valued && columns == ofItem({}, columns.size() - 1).columns; }

std::string Declaration::written() const {
  if (!valued) return signature() + (logical ? " proposition" : "");
  const Column& value = columns.back();
  const Declaration key{.name = name, .columns = {columns.begin(), columns.end() - 1}};
  return fmt::format("{} = {}{}", key.signature(), value.name,
                     value.type == ColumnType::Any ? "" : fmt::format(": {}", typeName(value.type)));
}

std::string Declaration::keyMisfit(std::size_t given) const {
  const std::size_t keys = columns.size() - 1;
  return fmt::format("the item '{}' takes {} argument{}, not {}", name, keys, keys == 1 ? "" : "s", given);
}

void appendFact(std::string& out, const Terms& terms, const Declaration* declaration, std::string_view relation,
                Tuple arguments) {
  if (declaration != nullptr && declaration->valued) return appendItem(out, terms, relation, arguments);
  if (declaration == nullptr || !declaration->logical) return appendFact(out, terms, relation, arguments);
  appendProposition(out, terms, relation, arguments);
  out += '.';
}

Schema::Schema(const Schema& other) : declarations_(other.declarations_), logicalNames_(other.logicalNames_) {
  byName_.reserve(declarations_.size());
  for (const auto& [name, declaration] : declarations_) byName_.emplace(name, &declaration);
}

void Schema::declare(const Declaration& declaration) {
  const Declaration* known = find(declaration.name);
  auto& [name, first] =
      *declarations_.try_emplace(known != nullptr ? known->name : declaration.name, declaration).first;
  byName_.emplace(name, &first);
  const bool firstIsType = first.use != Declaration::Use::Plain;
  const bool isType = declaration.use != Declaration::Use::Plain;
  if (first.logical || declaration.logical) {
    logicalNames_.try_emplace(foldCase(first.name), first.name);
    if (mergePredicate(first, declaration)) return;
  } else if (first.valued || declaration.valued) {
    if (!firstIsType && !isType && !first.external && !declaration.external && mergeItem(first, declaration)) return;
  } else if (first.external == declaration.external && first.async == declaration.async) {
    if (firstIsType == isType && first.use == declaration.use && first.types == declaration.types &&
        (isType || first.columns == declaration.columns)) {
      return;
    }
    // A file in another language may declare a `type` too, as a relation with as many columns.
    if (firstIsType != isType && first.columns.size() == declaration.columns.size()) {
      if (isType) first = declaration;
      return;
    }
  }
  const std::string where =
      first.place.source ? fmt::format(" at {}:{}", first.place.source->name, first.place.line()) : "";
  throw Error(
      declaration.place.error(fmt::format("'{}' is already declared{} as {} {}{}", first.name, where,
                                          firstIsType ? typeWords(first) : fmt::format("@{}", kindName(first.external)),
                                          first.written(), first.async ? " async" : "")));
}

const Declaration* Schema::find(std::string_view name) const {
  if (const auto found = byName_.find(name); found != byName_.end()) return found->second;
  const auto spelt = logicalNames_.empty() ? logicalNames_.end() : logicalNames_.find(foldCase(name));
  return spelt == logicalNames_.end() ? nullptr : &declarations_.at(spelt->second);
}

std::optional<Misfit> Schema::conformFact(Terms& terms, std::string_view name, std::span<Term> arguments) const {
  return conformInputs(*this, terms, name, false, arguments);
}

std::optional<Misfit> Schema::conformCall(Terms& terms, std::string_view name, std::span<Term> inputs) const {
  return conformInputs(*this, terms, name, true, inputs);
}

}  // namespace retex::rete
