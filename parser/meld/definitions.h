#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "parser/meld/syntax.h"
#include "parser/meld/types.h"
#include "rete/program/schema.h"

namespace retex::parser::meld {

template <typename Value>
using ByName = std::map<std::string, Value, std::less<>>;

template <typename Value>
std::vector<std::string> namesOf(const ByName<Value>& map) {
  std::vector<std::string> names;
  names.reserve(map.size());
  for (const auto& entry : map) names.push_back(entry.first);
  return names;
}

struct Predicate {
  bool linear = false;
  std::vector<Type*> columns;
  rete::Place place;
};

/// What the names of a program mean. Each function throws `Error`.
class Definitions {
 public:
  explicit Definitions(Types& types);

  void define(const TypeDefinition& definition);
  /// Nothing if it repeats an earlier one.
  std::optional<rete::Declaration> define(const PredicateDefinition& definition);
  /// Keeps the reference.
  void define(const ValueDefinition& definition);
  void check(const StorageHint& hint) const;

  /// With `generics`, a name in upper case is a gap, which is kept there.
  Type* typeNamed(const TypeName& name, ByName<Type*>* generics = nullptr);
  [[nodiscard]] const ByName<Predicate>& predicates() const { return predicates_; }
  [[nodiscard]] const ByName<const ValueDefinition*>& constants() const { return constants_; }
  [[nodiscard]] const ByName<const ValueDefinition*>& functions() const { return functions_; }
  [[noreturn]] void failUnknownPredicate(std::string_view name, const rete::Place& place) const;

 private:
  Types& types_;
  ByName<Type*> typeNames_;
  ByName<Predicate> predicates_;
  ByName<const ValueDefinition*> constants_;
  ByName<const ValueDefinition*> functions_;
};

/// Throws `Error` if the name is that of a fact or a function by which the original reads its scheduler's state.
void rejectSensing(std::string_view name, const rete::Place& place);
/// Throws `Error` unless the call has so many arguments.
void checkArity(const Expression& call, std::size_t arity);

}  // namespace retex::parser::meld
