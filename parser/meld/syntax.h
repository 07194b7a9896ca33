#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rete/program/place.h"
#include "rete/terms/term.h"

// A program as it is written. The parser makes it, the expander and the checker rewrite it, and lowering reads it.
namespace retex::parser::meld {

struct Type;

[[noreturn]] inline void fail(const rete::Place& place, std::string message) {
  throw Error(place.error(std::move(message)));
}

inline constexpr std::string_view kWildcard = "_";
// Operations beside those of `rete/linear/operators.h`. Lowering leaves none of them.
inline constexpr std::string_view kJoin = "++";      ///< Of two lists or two strings.
inline constexpr std::string_view kDeclared = "as";  ///< Its operand, which must have the type that it is given.
inline constexpr std::string_view kNot = "not";      ///< Its operand and `false`.
inline constexpr std::string_view kHost = "@host";

struct Expression {
  enum class Kind : std::uint8_t {
    Literal,
    Variable,
    Local,      ///< The variable of a `let`, once expanded. Its name is unique.
    Name,       ///< A `const` or `@argN`, until expanded.
    Call,       ///< `name(operands)`
    Builtin,    ///< A call that an operator stands for, which no `fun` can replace.
    Operation,  ///< `name` is an operator.
  };

  Kind kind = Kind::Literal;
  std::string name;
  std::vector<Expression> operands;
  rete::Place place;
  rete::Term term;         ///< Of a literal.
  std::size_t height = 0;  ///< Of the tree that the parser made.
  Type* type = nullptr;

  [[nodiscard]] bool is(std::string_view operation) const { return kind == Kind::Operation && name == operation; }
};

inline Expression variable(std::string name, rete::Place place) {
  return {Expression::Kind::Variable, std::move(name), {}, std::move(place)};
}
inline Expression literal(rete::Term term, rete::Place place) {
  return {Expression::Kind::Literal, {}, {}, std::move(place), term};
}
/// Moves the operands, which a braced list would copy.
template <typename... Operands>
Expression operation(std::string_view name, rete::Place place, Operands... operands) {
  Expression result{Expression::Kind::Operation, std::string(name), {}, std::move(place)};
  result.operands.reserve(sizeof...(operands));
  (result.operands.push_back(std::move(operands)), ...);
  return result;
}

/// `sum => S` in an aggregate, or `min => W` in a selector.
struct Reduction {
  std::string name;
  Expression value;
  Expression result;  ///< Of an aggregate, once checked.
  rete::Place place;
};

/// One element of a body or a head.
struct Item {
  enum class Kind : std::uint8_t {
    Plain,   ///< Without a mark: a linear fact, a condition, a directive or `1`. The checker leaves only the facts.
    Bang,    ///< `!p(...)`
    Dollar,  ///< `$p(...)`
    Exists,
    ForEach,
    Choice,  ///< `if expression then head otherwise finalHead end`. The checker makes `ForEach`s of it.
    // The checker writes these.
    Test,
    Let,  ///< `expression` is `variable = value`.
    Directive,
  };

  Kind kind = Kind::Plain;
  rete::Place place;
  Expression expression;
  std::vector<Expression> variables;  ///< Those that an `Exists` or a `ForEach` introduces.
  std::vector<Reduction> accumulators;
  std::vector<Item> body;
  std::vector<Item> head;
  std::vector<Item> finalHead;
};

/// A rule, or without a body an axiom.
struct Clause {
  std::vector<Reduction> selector;  ///< One at most.
  std::vector<Item> body;
  std::vector<Item> head;
  rete::Place place;
  std::size_t length = 0;
};

struct TypeName {
  std::string name;  ///< `:` for a struct.
  std::vector<TypeName> parts;
  rete::Place place;
};

/// A column or a parameter.
struct Slot {
  TypeName type;
  std::string name;  ///< A column's may be empty.
};

struct PredicateDefinition {
  std::string name;
  bool linear = false;
  std::vector<Slot> columns;
  rete::Place place;
};

struct TypeDefinition {
  std::string name;
  std::optional<TypeName> meaning;  ///< None for a type of nodes.
  rete::Place place;
};

/// A `fun`, or without a result type a `const`.
struct ValueDefinition {
  std::string name;
  std::vector<Slot> parameters;
  std::optional<TypeName> result;
  Expression value;
  rete::Place place;
};

/// An `index` or `compact` line.
struct StorageHint {
  std::string predicate;
  std::optional<std::int64_t> column;  ///< From 1.
  rete::Place place;
};

/// A file with all that it includes.
struct Module {
  std::vector<TypeDefinition> types;
  std::vector<PredicateDefinition> predicates;
  std::vector<ValueDefinition> values;
  std::vector<StorageHint> hints;
  std::vector<Clause> clauses;
  bool lowestPriorityFirst = false;
};

}  // namespace retex::parser::meld
