#pragma once

#include <vector>

#include "parser/bulk/plain_fact.h"
#include "parser/facts/fact_line.h"
#include "retex/engine.h"
#include "txn/engine/pushed_items.h"
#include "txn/engine/rule_base.h"

namespace retex::txn {

/// Reads the facts and calls of a batch, checks them against the loaded declarations, and hands them on.
class Intake {
 public:
  Intake(World& world, Scheduler& scheduler, const RuleBase& rules)
      : world_(world), scheduler_(scheduler), rules_(rules) {}

  /// Pushes and withdraws in order, and checks the other lines. An item's value replaces the one pushed before. Throws
  /// `Error`.
  void apply(const Batch& batch, Commit& report);
  /// Gives false if the batch asks for none.
  bool settle(const Batch& batch, Commit& report);
  /// The batch's revocations and allowances that can be read.
  void appendNotices(const Batch& batch, std::vector<Notice>& notices);

  /// Also takes a line with no full stop, or in the syntax of rules, with their prefixes. An item may lack its value,
  /// which is then no term. Throws `Error`.
  const parser::ParsedFact& readQuestion(const FactInput& input);

 private:
  const parser::ParsedFact& read(const FactInput& input, parser::Expect expect);
  Notice notice(const Batch::Change& change);
  /// Null unless the input is a line that needs no full parser.
  const parser::FactBlock* readPlain(const FactInput& input);
  FactRef find(const FactInput& input);
  void push(std::string_view relation, Tuple values, PushedItems& items, const Batch::Change& change, Commit& report);
  void load(const Batch::Change& change, PushedItems& items, Commit& report);
  void pushBlock(const parser::FactBlock& block, PushedItems& items, const Batch::Change& change, Commit& report);
  void pushRow(FactRef fact, bool isItem, Tuple values, PushedItems& items, const Batch::Change& change,
               Commit& report);
  void withdraw(const Batch::Change& change, Commit& report);
  [[nodiscard]] std::string whyNotPushed(FactRef fact) const;
  [[nodiscard]] std::string otherValue(rete::Relation relation) const;
  [[nodiscard]] std::string print(std::string_view relation, Tuple values) const;
  [[nodiscard]] std::string ruleOf(InstanceId id) const;
  static void warn(const Batch::Change& change, std::string message, Commit& report);

  World& world_;
  Scheduler& scheduler_;
  const RuleBase& rules_;
  parser::ParsedFact fact_;
  parser::PlainFactReader plain_;
  std::vector<rete::Table*> tables_;  ///< Of the facts of a block.
};

}  // namespace retex::txn
