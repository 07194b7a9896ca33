#include "parser/dyna/lowering.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <optional>
#include <utility>

#include "parser/dyna/items.h"
#include "rete/program/steps.h"

namespace retex::parser::dyna {
namespace {

using rete::Expr;
using rete::Step;
using Steps = std::vector<Step>;

constexpr std::size_t kMostBranches = 256;

[[noreturn]] void failAt(const Formula& formula, std::string message) {
  throw Error(formula.place.error(std::move(message)));
}

bool isComparison(const Formula& formula) {
  constexpr auto kSymbols = std::to_array<std::string_view>({"<", "<=", ">", ">=", "==", "!="});
  return std::ranges::any_of(kSymbols, [&](std::string_view symbol) { return formula.isOperator(symbol); });
}

bool isLeaf(const Formula& formula) {
  return formula.kind == Formula::Kind::Constant || formula.kind == Formula::Kind::Variable;
}

class Lowering {
 public:
  /// `branches` says which way each `if` goes, and gets `true` for those beyond its end. A goal has none.
  Lowering(rete::Terms& terms, const rete::Schema& schema, std::vector<bool>* branches)
      : terms_(terms), schema_(schema), branches_(branches) {}

  rete::Rule rule(const Clause& clause) && {
    for (const Formula& condition : clause.conditions) require(condition, true);
    Steps last;
    const Expr contribution = value(clause.value, last);
    Step head{.kind = Step::Kind::Contribute,
              .name = clause.head.name,
              .arguments = values(clause.head.parts, last),
              .aggregate = clause.aggregator.aggregate,
              .place = clause.head.place};
    head.arguments.push_back(contribution);
    std::ranges::move(last, std::back_inserter(body_));
    return {.name = clause.head.name,
            .body = std::move(body_),
            .head = {std::move(head)},
            .backward = true,
            .place = clause.head.place,
            .length = clause.length};
  }

  Steps goal(std::span<const Formula> conditions) && {
    if (conditions.size() == 1 && isItem(conditions[0]) && !isRow(conditions[0])) {
      value(conditions[0], body_);
    } else {
      for (const Formula& condition : conditions) require(condition, true);
    }
    return std::move(body_);
  }

 private:
  [[nodiscard]] bool inGoal() const { return branches_ == nullptr; }

  [[nodiscard]] bool isItem(const Formula& formula) const {
    if (!formula.isNamed()) return false;
    return formula.kind == Formula::Kind::Word || !isFunction(formula.name) || schema_.find(formula.name) != nullptr;
  }

  /// A goal may also name a relation with all its columns.
  [[nodiscard]] bool isRow(const Formula& formula) const {
    const rete::Declaration* relation = formula.kind == Formula::Kind::Call ? schema_.find(formula.name) : nullptr;
    return relation != nullptr && relation->columns.size() == formula.parts.size();
  }

  Expr fresh(std::string_view stem, const Formula& formula) {
    return Expr::named(fmt::format("?{} {}", stem, ++freshCount_), formula.place);
  }

  [[nodiscard]] Expr truth(bool holds, const Formula& formula) const {
    return Expr::constant(terms_.boolean(holds), formula.place);
  }

  static void call(std::string functor, std::vector<Expr> arguments, const Formula& formula, Steps& steps) {
    steps.push_back({.kind = Step::Kind::Named,
                     .name = std::move(functor),
                     .arguments = std::move(arguments),
                     .place = formula.place});
  }

  void require(const Formula& condition, bool holds) {
    if (condition.isOperator("!")) return require(condition.parts[0], !holds);
    if (condition.isOperator(holds ? "&&" : "||")) {
      for (const Formula& part : condition.parts) require(part, holds);
    } else if (holds && condition.isOperator("=")) {
      equate(condition);
    } else if (holds && isComparison(condition)) {
      call(condition.name, values(condition.parts, body_), condition, body_);
    } else if (holds && isRow(condition)) {
      std::vector<Expr> row = values(condition.parts, body_);
      body_.push_back(rete::pattern(condition.name, std::move(row), condition.place));
    } else if (holds && inGoal() && isItem(condition)) {
      call("!=", {value(condition, body_), truth(false, condition)}, condition, body_);
    } else if (condition.kind == Formula::Kind::Variable) {
      call("==", {value(condition, body_), truth(holds, condition)}, condition, body_);
    } else {
      value(condition, body_, truth(holds, condition));
    }
  }

  /// Binds a variable on either side, the left one first.
  void equate(const Formula& equation) {
    const Formula& left = equation.parts[0];
    const Formula& right = equation.parts[1];
    const bool intoRight = left.kind != Formula::Kind::Variable && isLeaf(right);
    if (!intoRight && !isLeaf(left)) return call("==", values(equation.parts, body_), equation, body_);
    value(intoRight ? left : right, body_, value(intoRight ? right : left, body_));
  }

  std::vector<Expr> values(std::span<const Formula> formulas, Steps& arithmetic) {
    std::vector<Expr> results;
    results.reserve(formulas.size() + 1);
    for (const Formula& formula : formulas) results.push_back(value(formula, arithmetic));
    return results;
  }

  /// Patterns go to the body, and calls to `arithmetic`. The result is `wanted`, if that is given.
  Expr value(const Formula& formula, Steps& arithmetic, const std::optional<Expr>& wanted = {}) {
    if (formula.kind == Formula::Kind::Choice) return value(takeBranch(formula), arithmetic, wanted);
    if (isLeaf(formula)) return copy(leaf(formula), wanted, formula);
    if (isItem(formula)) return match(formula, wanted);
    std::string functor = formula.isNamed() ? functorOf(formula) : formula.name;
    if (functor == "=") functor = "==";
    if (functor == "==" || isComparison(formula)) functor += '?';
    std::vector<Expr> arguments = values(formula.parts, arithmetic);
    Expr result = wanted ? *wanted : fresh("value", formula);
    arguments.push_back(result);
    call(std::move(functor), std::move(arguments), formula, arithmetic);
    return result;
  }

  Expr leaf(const Formula& formula) {
    if (formula.kind == Formula::Kind::Constant) return Expr::constant(formula.term, formula.place);
    return formula.name == "_" ? fresh("_", formula) : Expr::named('?' + formula.name, formula.place);
  }

  Expr copy(Expr known, const std::optional<Expr>& wanted, const Formula& formula) {
    if (!wanted) return known;
    call("=", {std::move(known), *wanted}, formula, body_);
    return *wanted;
  }

  /// An item that a rule mentions twice is matched once.
  Expr match(const Formula& item, const std::optional<Expr>& wanted) {
    checkDeclared(item);
    Step step = rete::pattern(item.name, values(item.parts, body_), item.place);
    const auto [entry, isNew] = matched_.try_emplace(rete::print(terms_, step));
    if (!isNew) return copy(entry->second, wanted, item);
    // A constant may be spelt otherwise than the value that it equals, so it does not stand for the item.
    Expr result = wanted ? *wanted : fresh(item.name, item);
    if (result.isVariable()) {
      entry->second = result;
    } else {
      matched_.erase(entry);
    }
    step.arguments.push_back(result);
    body_.push_back(std::move(step));
    return result;
  }

  void checkDeclared(const Formula& item) const {
    const rete::Declaration* relation = schema_.find(item.name);
    if (relation == nullptr) {
      std::vector<std::string> known;
      for (const auto& [name, declaration] : schema_.declarations()) known.push_back(name);
      const std::string nearest = rete::suggestion(item.name, known);
      const bool mayBeText = nearest.empty() && item.kind == Formula::Kind::Word;
      failAt(item, fmt::format("unknown item '{}'{}", item.name, mayBeText ? "; text needs quotes" : nearest));
    }
    if (!relation->valued) failAt(item, fmt::format("{} is not an item, so it has no value", relation->signature()));
    if (item.parts.size() + 1 != relation->columns.size()) failAt(item, relation->keyMisfit(item.parts.size()));
  }

  const Formula& takeBranch(const Formula& choice) {
    if (inGoal()) failAt(choice, "a goal cannot have an 'if'; define an item with it");
    if (nextBranch_ == branches_->size()) branches_->push_back(true);
    const bool taken = (*branches_)[nextBranch_++];
    // Both ways must evaluate the same formula, so that exactly one of them is taken.
    const Formula& test = choice.parts[0];
    if (isComparison(test) || isItem(test)) {
      require(test, taken);
    } else {
      call("==", {value(test, body_), truth(taken, test)}, test, body_);
    }
    return choice.parts[taken ? 1 : 2];
  }

  rete::Terms& terms_;
  const rete::Schema& schema_;
  std::vector<bool>* branches_;
  std::size_t nextBranch_ = 0;
  Steps body_;
  std::map<std::string, Expr> matched_;  ///< From an item's text to its value.
  int freshCount_ = 0;
};

}  // namespace

std::vector<rete::Rule> lowerClause(rete::Terms& terms, const rete::Schema& items, const Clause& clause) {
  std::vector<rete::Rule> rules;
  for (std::vector<bool> branches;; branches.back() = false) {
    if (rules.size() == kMostBranches) {
      failAt(clause.head, fmt::format("this rule has more than {} ways through its 'if's; split it", kMostBranches));
    }
    rules.push_back(Lowering(terms, items, &branches).rule(clause));
    while (!branches.empty() && !branches.back()) branches.pop_back();
    if (branches.empty()) return rules;
  }
}

std::vector<rete::Step> lowerGoal(rete::Terms& terms, const rete::Schema& schema, std::span<const Formula> conditions) {
  return Lowering(terms, schema, nullptr).goal(conditions);
}

}  // namespace retex::parser::dyna
