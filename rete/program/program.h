#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rete/program/pipeline.h"
#include "rete/program/place.h"
#include "rete/program/schema.h"
#include "rete/terms/term.h"
#include "retex/batch.h"
#include "retex/demand.h"

// The intermediate form. Every rule language parses to it, and the compiler's passes rewrite it.
namespace retex::rete {

struct Clock;
struct Functor;

/// A constant, a variable, or a compound that has a variable somewhere inside.
struct Expr {
  enum class Kind : std::uint8_t { Constant, Variable, Compound };

  Kind kind = Kind::Constant;
  Term term;             ///< The constant, or the compound's name as a string.
  std::string variable;  ///< With its `?`. A name with a space is the compiler's or the parser's own.
  std::vector<Expr> arguments;
  Place place;
  std::shared_ptr<const ValueType> type;  ///< In a linear rule, where a compound is one of `rete/linear/operators.h`.

  static Expr constant(Term term, Place place = {}) { return {Kind::Constant, term, {}, {}, std::move(place)}; }
  static Expr named(std::string name, Place place = {}) {
    return {Kind::Variable, {}, std::move(name), {}, std::move(place)};
  }
  [[nodiscard]] bool isVariable() const { return kind == Kind::Variable; }
};

enum class Aggregate : std::uint8_t {
  Count,
  Sum,
  Min,
  Max,
  // Only in a `Contribute`:
  Product,
  Only,  ///< All values must be equal.
  // Only in a goal:
  List,  ///< All values, in order.
};

/// One element of a body or a head.
struct Step {
  enum class Kind : std::uint8_t {
    // A parser writes these.
    Match,      ///< A pattern of relation `name`, or of a triple if `name` is empty.
    Named,      ///< `name(arguments)`, which the compiler resolves to a relation, an external or a builtin.
    Absent,     ///< `body` has no match.
    Aggregate,  ///< `arguments` are the result and, except for a count, the value to take from each match of `body`.
    Insert,     ///< `name` and `arguments` as in a `Match`.
    Delete,
    Once,
    Settle,
    /// In a head. `name` is a valued relation, and `arguments` are an item's key and a value. The item's own value is
    /// the
    /// `aggregate` of those of all matches of all its rules.
    Contribute,
    /// `name` is a temporal operator, and `body` is `Conjunction`s. A step that also reads as a call is `Named`, with
    /// both `arguments` and such a `body`. Once it is resolved, `arguments` are the variables that it binds.
    Temporal,
    Conjunction,  ///< An operand of a `Temporal`. `body` is conditions.
    // The compiler writes these.
    External,
    Compute,    ///< A call of `functor`.
    Unpack,     ///< The first argument is a compound. Its name is the second, and its arguments are the rest.
    ListItems,  ///< The second argument is a compound of the items of the RDF list that starts at the first.
    Each,       ///< The second argument is each argument of the first in turn.
    Now,        ///< Binds the time at which the conditions before it began to hold.
    Remove,     ///< In a head: deletes this fact for good.
    // Those of a linear rule. Its `Match` reads a fact in a body, and derives one in a head. The arguments of a pattern
    // in a body are variables, constants, and lists and structs of these. The first is the rule's one node variable.
    Consume,     ///< A pattern whose fact is used up.
    Test,        ///< The argument is true.
    Let,         ///< The first argument, a variable, is the second.
    Select,      ///< First in a body. `name` is `min` or `max`, of the argument, or `random`.
    Exists,      ///< In a head: the arguments are new nodes from here on.
    ForEach,     ///< In a head. `body` is conditions, then any `Accumulate`, one `Then`, and at most one `Finally`.
    Accumulate,  ///< The first argument becomes the `sum`, `count`, `min`, `max` or `collect` (`name`) of the second.
    Then,        ///< `body` is a head, for each match.
    Finally,     ///< `body` is a head, for after the last match.
    Direct,      ///< In a head: `name` is a directive of `rete/linear/operators.h`.
  };

  Kind kind = Kind::Match;
  std::string name;
  std::vector<Expr> arguments;
  std::vector<Step> body;
  Aggregate aggregate = Aggregate::Count;
  const Functor* functor = nullptr;
  std::size_t inputs = 0;  ///< Of an `External`, whose outputs the compiler moves to the end.
  bool stated = false;     ///< A `Match` that is blind to the triples which only backward rules prove.
  bool asks = false;       ///< It reads what is proved on demand, so the tokens that wait at it are stored.
  Place place;
  std::shared_ptr<const Clock> clock;  ///< Of a `Match` that stands for a temporal condition, and reads its answers.
};

struct Rule {
  std::string name;  ///< May be empty, and need not be unique.
  std::vector<Step> body;
  std::vector<Step> head;
  std::vector<Rule> nested;  ///< Rules in the head. They see the variables of this one.
  bool serial = false;       ///< The body has an `&`.
  bool backward = false;     ///< It runs on demand, unless a policy says otherwise.
  bool linear = false;       ///< With no body, it is an axiom.
  Place place;
  std::size_t length = 0;   ///< Of its text.
  std::size_t repeats = 1;  ///< It starts a count, for which so many antecedents like its own must be proved.
};

/// A goal. Its answers are the matches of `rule`, which has no head.
struct Query {
  Rule rule;
  std::vector<Rule> helpers;  ///< Backward rules for relations that only this goal has, whose names are `ownRelation`s.
  /// If set, `rule` is one pattern, with the arguments of a fact of this predicate and then whether that is true.
  std::optional<std::string> predicate;
  std::vector<std::string> columns;  ///< Variables. If there are none, all that the user named, in order of appearance.
  std::optional<Pipeline> pipeline;  ///< If set, the helpers run forwards, and `rule` starts at one of their stages.
  /// The predicates of triples are parameters too, so more goals share a shape. Each triple then costs the shape a
  /// look.
  bool predicatesVary = false;
};

inline std::string ownRelation(std::string_view role) { return "own " + std::string(role); }
/// A relation between the premises of a written rule and its conclusion. A proof shows its premises in its place.
inline std::string linkRelation(std::string_view role) { return "link " + std::string(role); }

/// The facts that a file states of one relation.
struct StatedFacts {
  std::string relation;
  std::size_t arity = 0;
  std::vector<Term> terms;
  std::vector<std::size_t> offsets;  ///< Of each fact in `source`.
  std::shared_ptr<const Source> source;

  [[nodiscard]] Tuple at(std::size_t fact) const { return Tuple(terms).subspan(fact * arity, arity); }
};

/// From a prefix, without its colon, to an IRI.
using Prefixes = std::map<std::string, std::string, std::less<>>;

struct MemoDirective {
  std::string relation;
  MemoPolicy policy = MemoPolicy::Eager;
  Place place;
};

/// One rule file, with all that it includes.
struct Program {
  std::string name;
  Prefixes prefixes;  ///< Jena's predefined ones too.
  std::vector<Declaration> declarations;
  std::vector<MemoDirective> memos;
  std::vector<Rule> rules;
  std::vector<StatedFacts> facts;      ///< As rules without conditions would give them, but fit for millions.
  std::vector<std::string> questions;  ///< Goals that the file asks.
  bool lowestPriorityFirst = false;    ///< Of the nodes of linear rules.
  std::shared_ptr<const Files> files;  ///< If it was sent: all that it can be read from again.
};

}  // namespace retex::rete
