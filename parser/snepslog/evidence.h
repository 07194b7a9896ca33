#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>

#include "parser/snepslog/atoms.h"
#include "parser/snepslog/counter.h"

namespace retex::parser::snepslog {

/// Conjunctions, any of which will do.
using Ways = std::vector<Steps>;

rete::Variables variablesOf(const Wff& wff);
rete::Variables variablesOf(const Steps& steps);

/// The conditions under which formulas are known to be true or false. It adds the rules and tables that they need to a
/// program.
class Evidence {
 public:
  /// Compound formulas by their shapes, which leave out the arguments of their atoms.
  struct Shapes {
    std::set<std::string> concluded;
    std::set<std::string> tested;
  };

  /// `name` makes the name of a relation from a number. Without `tables`, no facts are added to the program.
  Evidence(rete::Terms& terms, Atoms& atoms, rete::Program& program, std::function<std::string(std::size_t)> name,
           bool tables)
      : terms_(terms), atoms_(atoms), program_(program), name_(std::move(name)), tables_(tables) {}

  void startStatement(const Statement& statement);
  /// Throws `Error` once a statement has too many rules.
  rete::Rule& addRule(Steps body, rete::Step head);

  /// A compound is known from its parts, or from a rule that concludes the same formula.
  Ways of(const Wff& wff, bool truth);
  /// That the parts other than `except` meet the need. `uses` says for how many values of `except` it will be asked.
  Ways ofEnough(std::span<const Wff> parts, std::optional<std::size_t> except, Need need, std::size_t uses = 1);
  /// The fact that says the same as a compound, but for its `negated`.
  [[nodiscard]] rete::Step factOf(const Wff& wff, bool truth) const;

  Shapes shapes;

 private:
  Ways merged(Ways ways);
  void addChoices(std::span<const Wff* const> parts, Need need, const Steps& chosen, Ways& ways);
  rete::Step counted(std::span<const Wff> parts, Need need, bool excepts);
  rete::Step addTable(std::vector<rete::Expr> columns, const std::vector<std::int64_t>& numbers);
  void checkSize(std::size_t size) const;

  rete::Terms& terms_;
  Atoms& atoms_;
  rete::Program& program_;
  std::function<std::string(std::size_t)> name_;
  bool tables_;
  std::size_t relationCount_ = 0;

  const Statement* statement_ = nullptr;
  std::size_t firstRule_ = 0;
  std::map<std::pair<const Wff*, bool>, Ways> known_;
  std::map<std::tuple<const Wff*, std::size_t, std::size_t, bool>, rete::Step> counts_;
};

}  // namespace retex::parser::snepslog
