#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "rete/program/place.h"
#include "rete/terms/sparql_operators.h"
#include "rete/terms/term.h"

// A SPARQL query as it was written. A variable's name has no `?`. One with a space stands for a blank node, an
// aggregate or the like.
namespace retex::parser::sparql {

using rete::Term;
using rete::sparql::Operator;
using Names = std::set<std::string>;

struct Group;
struct Select;

/// A variable, or else a constant.
struct Node {
  std::string variable;
  Term constant;
};

struct Path {
  enum class Kind : std::uint8_t { Link, Negated, Inverse, Sequence, Alternative, ZeroOrOne, ZeroOrMore, OneOrMore };

  Kind kind = Kind::Link;
  Node predicate;              ///< Of a `Link`.
  std::vector<Term> excluded;  ///< Of a `Negated`.
  std::vector<Path> parts;
};

struct Triple {
  Node subject;
  Path path;
  Node object;
};

struct Expression {
  enum class Kind : std::uint8_t { Value, Call, Exists };

  Kind kind = Kind::Value;
  Node value;
  Operator op = Operator::Unbound;
  std::vector<Expression> operands;
  std::shared_ptr<const Group> pattern;
  rete::Place place;
  std::size_t depth = 0;

  [[nodiscard]] bool isVariable() const { return kind == Kind::Value && !value.variable.empty(); }
  [[nodiscard]] bool isConstant() const { return kind == Kind::Value && value.variable.empty(); }
  [[nodiscard]] bool calls(Operator other) const { return kind == Kind::Call && op == other; }
};

/// `expression AS ?variable`. In `GROUP BY` the variable may be empty.
struct Assignment {
  Expression expression;
  std::string variable;
  rete::Place place;  ///< Of the variable.
};

/// `VALUES`. No term is `UNDEF`.
struct DataBlock {
  std::vector<std::string> variables;
  std::vector<std::vector<Term>> rows;
};

struct Element {
  /// A group in a group is a `Union` of one.
  enum class Kind : std::uint8_t { Triple, Union, Values, Select, Optional, Minus, Bind };

  Kind kind = Kind::Triple;
  Triple triple;
  std::vector<Group> groups;
  DataBlock values;
  std::shared_ptr<const Select> select;
  Assignment assignment;

  /// Neighbours that are joined may change places.
  [[nodiscard]] bool isJoined() const { return kind < Kind::Optional; }
};

struct Group {
  std::vector<Element> elements;
  std::vector<Expression> filters;  ///< None is an `&&`.
};

/// An expression has the variable in its place.
struct Aggregation {
  enum class Kind : std::uint8_t { Count, Sum, Average, Min, Max, Concatenation };

  Kind kind = Kind::Count;
  bool distinct = false;
  std::optional<Expression> argument;  ///< None for `*`.
  Term separator;
  std::string variable;
};

struct Select {
  struct SortKey {
    Expression expression;
    bool descending = false;
  };

  bool asksWhether = false;
  bool distinct = false;
  std::vector<std::string> projection;
  std::vector<Assignment> assignments;  ///< Those of the projection.
  Group where;
  std::vector<Assignment> groupKeys;
  std::vector<Aggregation> aggregations;
  std::vector<Expression> having;
  std::vector<SortKey> order;
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> limit;
  std::optional<DataBlock> values;
  std::optional<Diagnostic> cannotStand;

  [[nodiscard]] bool isGrouped() const { return !groupKeys.empty() || !aggregations.empty(); }
};

/// Those that a solution may bind and that the user named, each once, in order of appearance.
std::vector<std::string> variablesInScope(const Group& group);
/// Those in scope, and also those that only its filters, `MINUS` and the like have.
void addMentioned(const Group& group, Names& names);
void addMentioned(const Expression& expression, Names& names);

}  // namespace retex::parser::sparql
