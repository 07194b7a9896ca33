#include "parser/meld/definitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/text/characters.h"

namespace retex::parser::meld {
namespace {

rete::ColumnType columnTypeOf(TypeKind kind) {
  if (kind == TypeKind::Int) return rete::ColumnType::Int;
  if (kind == TypeKind::Float) return rete::ColumnType::Float;
  if (kind == TypeKind::Bool) return rete::ColumnType::Bool;
  return kind == TypeKind::String ? rete::ColumnType::String : rete::ColumnType::Any;
}

std::string fileAndLine(const rete::Place& place) { return fmt::format("{}:{}", place.source->name, place.line()); }

}  // namespace

Definitions::Definitions(Types& types)
    : types_(types),
      typeNames_{{"int", types.scalar(TypeKind::Int)},
                 {"float", types.scalar(TypeKind::Float)},
                 {"bool", types.scalar(TypeKind::Bool)},
                 {"string", types.scalar(TypeKind::String)},
                 {"node", types.scalar(TypeKind::Node)}} {}

void Definitions::define(const TypeDefinition& definition) {
  Type* type = definition.meaning ? typeNamed(*definition.meaning) : types_.nodeType(definition.name);
  types_.resolve(type, definition.place);  // One that is too large is reported here, not where it is used.
  if (definition.name == "list" || definition.name == "array" || !typeNames_.emplace(definition.name, type).second) {
    fail(definition.place, fmt::format("there is already a type {}", inQuotes(definition.name)));
  }
}

std::optional<rete::Declaration> Definitions::define(const PredicateDefinition& definition) {
  Predicate predicate{definition.linear, {}, definition.place};
  rete::Declaration declaration{.name = definition.name, .place = definition.place};
  declaration.use = definition.linear ? rete::Declaration::Use::Linear : rete::Declaration::Use::Persistent;
  ByName<bool> columnNames;
  for (const Slot& column : definition.columns) {
    predicate.columns.push_back(typeNamed(column.type));
    declaration.types.push_back(*types_.resolve(predicate.columns.back(), column.type.place));
    const std::string name = column.name.empty() ? fmt::format("c{}", predicate.columns.size()) : column.name;
    if (!columnNames.emplace(name, true).second) {
      fail(column.type.place, fmt::format("two columns are called {}", inQuotes(name)));
    }
    declaration.columns.push_back({name, columnTypeOf(declaration.types.back().kind)});
  }
  if (declaration.types.empty() || declaration.types.front().kind != TypeKind::Node) {
    fail(definition.columns.empty() ? definition.place : definition.columns.front().type.place,
         "the first column must be a node, at which the fact is kept");
  }
  const auto [entry, added] = predicates_.emplace(definition.name, predicate);
  if (added) return declaration;
  const auto same = [&](Type* left, Type* right) { return types_.unify(left, right, definition.place); };
  if (entry->second.linear != predicate.linear || !std::ranges::equal(entry->second.columns, predicate.columns, same)) {
    fail(definition.place, fmt::format("{} is declared in another way at {}", inQuotes(definition.name),
                                       fileAndLine(entry->second.place)));
  }
  return std::nullopt;
}

void Definitions::define(const ValueDefinition& definition) {
  ByName<bool> parameters;
  for (const Slot& parameter : definition.parameters) {
    const bool isVariable = !parameter.name.empty() && (parameter.name[0] < 'a' || parameter.name[0] > 'z');
    if (!isVariable) fail(parameter.type.place, "a parameter is a type and a variable, as in 'int X'");
    if (parameter.name != kWildcard && !parameters.emplace(parameter.name, true).second) {
      fail(parameter.type.place, fmt::format("two parameters are called {}", inQuotes(parameter.name)));
    }
  }
  const auto [entry, added] = (definition.result ? functions_ : constants_).emplace(definition.name, &definition);
  if (added) return;
  fail(definition.place,
       fmt::format("{} is already defined at {}", inQuotes(definition.name), fileAndLine(entry->second->place)));
}

void Definitions::check(const StorageHint& hint) const {
  const auto predicate = predicates_.find(hint.predicate);
  if (predicate == predicates_.end()) failUnknownPredicate(hint.predicate, hint.place);
  const std::size_t columns = predicate->second.columns.size();
  if (hint.column && (*hint.column < 1 || std::cmp_greater(*hint.column, columns))) {
    fail(hint.place, fmt::format("the columns of {} are numbered from 1 to {}", inQuotes(hint.predicate), columns));
  }
}

Type* Definitions::typeNamed(const TypeName& name, ByName<Type*>* generics) {
  if (!name.parts.empty()) {
    std::vector<Type*> parts;
    parts.reserve(name.parts.size());
    for (const TypeName& part : name.parts) parts.push_back(typeNamed(part, generics));
    if (name.name == ":") return types_.composite(TypeKind::Struct, std::move(parts));
    return types_.composite(name.name == "list" ? TypeKind::List : TypeKind::Array, std::move(parts));
  }
  if (generics != nullptr && name.name[0] <= 'Z') return generics->emplace(name.name, types_.gap()).first->second;
  if (const auto known = typeNames_.find(name.name); known != typeNames_.end()) return known->second;
  if (name.name == "thread") fail(name.place, "thread-local facts are not supported");
  if (name.name == "set") fail(name.place, "sets are not supported; use a list");
  fail(name.place,
       fmt::format("unknown type {}{}", inQuotes(name.name), rete::suggestion(name.name, namesOf(typeNames_))));
}

void Definitions::failUnknownPredicate(std::string_view name, const rete::Place& place) const {
  rejectSensing(name, place);
  const std::string nearest = rete::suggestion(name, namesOf(predicates_));
  fail(place,
       fmt::format("unknown predicate {}{}", inQuotes(name), nearest.empty() ? "; declare it with 'type'" : nearest));
}

void rejectSensing(std::string_view name, const rete::Place& place) {
  constexpr std::array<std::string_view, 12> kSensing = {
      "cpu-id",     "cpu-static",    "facts-consumed", "facts-proved", "is-moving",  "is-static",
      "just-moved", "leader-thread", "other-thread",   "priority",     "queue-size", "thread-list"};
  if (std::ranges::find(kSensing, name) == kSensing.end()) return;
  fail(place, fmt::format("sensing facts such as {} are not supported", inQuotes(name)));
}

void checkArity(const Expression& call, std::size_t arity) {
  if (call.operands.size() == arity) return;
  fail(call.place, fmt::format("{} takes {} argument{}, not {}", inQuotes(call.name), arity, arity == 1 ? "" : "s",
                               call.operands.size()));
}

}  // namespace retex::parser::meld
