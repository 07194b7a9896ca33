#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "tests/txn/harness.h"

// A naive evaluator over small integers. It shares no code with the engine, and prints its programs as rule text.
namespace retex::test::model {

/// A constant, or with a negative value, a variable.
using Argument = int;
using Bindings = std::map<Argument, int>;

/// Relation `t` holds triples, whose values print as IRIs.
struct Atom {
  std::string relation;
  std::vector<Argument> arguments;

  [[nodiscard]] Atom with(const Bindings& bindings) const;
  friend auto operator<=>(const Atom&, const Atom&) = default;
};
using Facts = std::set<Atom>;

struct Step {
  enum class Kind { Match, Absent, Count, Sum, Min, Max, Less, Differ, AddOne, Insert, Delete, Call };
  Kind kind = Kind::Match;
  Atom atom;            ///< For a builtin, just its arguments.
  Argument result = 0;  ///< Of an aggregate.
  Argument value = 0;

  [[nodiscard]] bool isTransition() const { return kind >= Kind::Insert; }
};

struct Rule {
  std::string name;
  std::vector<Step> body;
  Atom head;
  int stratum = 0;
  bool serial = false;
  bool backward = false;
};

std::string text(const Atom& atom);
std::string text(const Rule& rule);
std::string factLine(const Atom& fact);
Lines factLines(const Facts& facts);

/// The ways in which a step that is no transition extends the bindings.
std::vector<Bindings> solve(const Step& step, const Facts& facts, const Bindings& bindings);
std::vector<Bindings> solve(const std::vector<Step>& body, const Facts& facts);
/// Runs the plain rules from scratch, a stratum at a time.
Facts closure(const std::vector<Rule>& rules, Facts facts);

/// Builds a rule step by step, so that each variable is bound before it is needed.
class RuleMaker {
 public:
  RuleMaker(Dice& dice, int values) : dice_(dice), values_(values) {}

  Argument known();
  Argument fresh() { return --lastVariable_; }
  /// Of known values only.
  Atom ground(std::string relation, std::size_t arity);
  void match(std::string relation, std::size_t arity);
  void negate(std::string relation, std::size_t arity);
  void aggregate(std::string relation, std::size_t arity);
  void builtin();

  Rule rule;

 private:
  Atom withLocals(std::string relation, std::size_t arity);

  Dice& dice_;
  int values_;
  Argument lastVariable_ = 0;
  std::vector<Argument> bound_;
};

Atom randomFact(Dice& dice, std::string relation, std::size_t arity, int values);

}  // namespace retex::test::model
