#pragma once

#include <vector>

#include "parser/snepslog/syntax.h"
#include "rete/program/steps.h"

namespace retex::parser::snepslog {

using Steps = std::vector<rete::Step>;

/// Makes the predicates of a formula known to `schema`, with their negations and the columns in which they have sets.
/// Each atom gets the name that its predicate had first. Throws `Error` for another number of arguments.
void declarePredicates(const rete::Terms& terms, Wff& wff, rete::Schema& schema);
/// The same for a goal, whose predicates must be known.
void findPredicates(Wff& wff, const rete::Schema& schema);

/// Turns atoms into steps. A variable never stands for a set, and a set in a condition stands for any that includes it.
class Atoms {
 public:
  Atoms(rete::Terms& terms, const rete::Schema& schema) : terms_(terms), schema_(schema) {}

  /// `truth` is that of the atom itself, whether or not it is `negated`.
  Steps condition(const Wff& atom, bool truth);
  /// Appends to `body` what builds the arguments of a head, and tests their depth if they are `limited`.
  std::vector<rete::Expr> build(std::vector<rete::Expr> arguments, Steps& body, bool limited);
  /// The rules of reduction, and the one by which a question finds what is already known.
  void addRulesOf(const rete::Declaration& relation, std::vector<rete::Rule>& rules);

 private:
  [[nodiscard]] std::vector<rete::Expr> membersOf(const rete::Expr& expr) const;
  rete::Expr fresh();

  rete::Terms& terms_;
  const rete::Schema& schema_;
  int freshCount_ = 0;
};

std::string relationOf(const Wff& atom, bool truth);
rete::Step callOf(std::string name, std::vector<rete::Expr> arguments, rete::Step::Kind kind = rete::Step::Kind::Named);

}  // namespace retex::parser::snepslog
