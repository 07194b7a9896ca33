#pragma once

#include <compare>
#include <vector>

#include "rete/compile/exposure.h"
#include "rete/demand/givers.h"
#include "rete/demand/names.h"

// Writes the rules of the network for one rule that asks or answers questions.
namespace retex::rete {

/// One way of asking for a relation.
struct Call {
  std::string relation;
  Mode mode;

  friend auto operator<=>(const Call&, const Call&) = default;
};

struct Rewritten {
  std::vector<CheckedRule> rules;
  std::vector<Call> calls;  ///< Those that the rules make.
  bool faulty = false;      ///< The questions give too little for a rule, so a match of it is an error.
};

class Asker {
 public:
  Asker(const CompileContext& context, const Givers& givers, Rewritten& out)
      : context_(context), givers_(givers), out_(out) {}

  /// The giver's rule behind a guard, so that it concludes only what is asked for in this mode.
  void addAnswering(const Giver& giver, const Mode& mode);
  /// A plain rule as it is, with the questions for what it reads.
  void addEager(CheckedRule rule);
  /// Only the questions. They rest on the conditions that no instance can change, so that they stand whatever the
  /// instances do.
  void addTransaction(const CheckedRule& rule, std::span<const Exposure> exposures);

 private:
  void addQuestions(CheckedRule& rule);
  bool addQuestions(const CheckedRule& rule, std::span<const Step> before, std::span<const Step> rest);
  bool addQuestion(const CheckedRule& rule, std::vector<Step> before, Step read, std::span<const Step> after);
  void addFault(const Giver& giver, CheckedRule rule, const CallOrder& order, const Expr& missing);

  const CompileContext& context_;
  const Givers& givers_;
  Rewritten& out_;
};

/// Where several rules answer for one, a sum would count a match once for each. So they conclude the match, and the
/// rule that this gives contributes it. Nothing for a head that may be repeated.
std::optional<CheckedRule> gatheringRule(const Giver& giver);
/// All columns given, but for the value of an item.
Mode fullMode(const Schema& schema, const Step& pattern);

}  // namespace retex::rete
