#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/names.h"
#include "rete/compile/own_functors.h"
#include "rete/compile/passes.h"
#include "rete/compile/temporal.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Kind = Step::Kind;
using Use = SpecialForm::Use;

[[noreturn]] void fail(const Place& place, std::string message) { throw Error(place.error(std::move(message))); }

Step named(std::string name, std::vector<Expr> arguments, Place place, Kind kind = Kind::Named) {
  return {.kind = kind, .name = std::move(name), .arguments = std::move(arguments), .place = std::move(place)};
}

void addAll(Variables& variables, const std::vector<std::string>& names) {
  variables.insert(names.begin(), names.end());
}

/// Resolves one rule, and then those nested in it, each on a copy of itself.
class Resolver {
 public:
  Resolver(const CompileContext& context, CheckedRule blank, std::vector<CheckedRule>& results)
      : context_(context), rule_(std::move(blank)), results_(results) {}

  void resolve(const Rule& rule) {
    if (rule.serial || std::ranges::any_of(rule.body, [this](const Step& step) { return acts(step); })) {
      rule_.kind = RuleKind::Transaction;
    }
    if (rule.backward) startBackward(rule);
    resolveBody(rule.body);
    for (const Step& step : rule.head) resolveHead(rule, step);
    if (!rule_.head.empty() || rule_.kind != RuleKind::Plain) emit(rule_);
    for (const Rule& inner : rule.nested) {
      if (rule_.kind != RuleKind::Plain) fail(inner.place, "only a plain rule can have a rule in its head");
      Resolver nested = *this;
      nested.rule_.head.clear();
      nested.resolve(inner);
    }
  }

 private:
  void startBackward(const Rule& rule) {
    if (rule_.kind != RuleKind::Plain) fail(rule.place, "a backward rule cannot act; write a transaction with ->");
    if (!rule.nested.empty()) fail(rule.nested[0].place, "only a forward rule can have a rule in its head");
    // Clocks must run whether or not anybody asks.
    if (hasTemporalCondition(context_, rule) || std::ranges::count(rule_.body, Kind::Temporal, &Step::kind) != 0)
      return;
    rule_.backward = true;
    rule_.repeats = rule.repeats;
    for (const Step& head : rule.head) {
      forEachVariable(head, [this](const Expr& expr) { asked_.insert(expr.variable); });
    }
  }

  [[nodiscard]] bool acts(const Step& step) const {
    const Declaration* declaration = step.kind == Kind::Named ? context_.schema.find(step.name) : nullptr;
    return isTransition(step) || step.kind == Kind::Once || step.kind == Kind::Settle ||
           (declaration != nullptr && declaration->external);
  }

  void emit(CheckedRule rule) {
    rule.identity += fmt::format(" part {}", results_.size());
    results_.push_back(std::move(rule));
  }

  Expr fresh(const Place& place) { return Expr::named(fmt::format("? {}", ++freshCount_), place); }

  void add(Step step) {
    const auto markStated = [this](Step& one) {
      one.stated = rule_.hybrid && !rule_.backward && one.kind == Kind::Match && one.name.empty();
    };
    markStated(step);
    std::ranges::for_each(step.body, markStated);
    addAll(bound_, boundBy(step));
    rule_.body.push_back(std::move(step));
  }

  /// Jena matches every pattern of a plain rule before it calls a builtin, so builtins see the later patterns too.
  [[nodiscard]] Variables inScope() const {
    Variables variables = bound_;
    variables.insert(matchedLater_.begin(), matchedLater_.end());
    return variables;
  }

  /// `enclosed`: inside a temporal condition, whose hidden variables stay there.
  void noteMatched(const std::vector<Step>& steps, bool enclosed) {
    for (const Step& step : steps) {
      if (step.kind == Kind::Temporal || step.kind == Kind::Conjunction) noteMatched(step.body, true);
      if (step.kind != Kind::Match && (step.kind != Kind::Named || !context_.schema.find(step.name))) continue;
      forEachVariable(step, [&](const Expr& expr) {
        if (!enclosed || !isHidden(expr.variable)) matchedLater_.insert(expr.variable);
      });
    }
  }

  void resolveBody(const std::vector<Step>& body) {
    matchedLater_.clear();
    if (rule_.kind == RuleKind::Plain) noteMatched(body, false);
    resolveSteps(body);
  }

  void resolveSteps(const std::vector<Step>& body) {
    for (const Step& step : body) {
      if (specialForm(context_, step, Use::Body) != nullptr) {
        expandInBody(step);
      } else if (step.kind == Kind::Named) {
        addCall(resolveCondition(context_, step));
      } else if (step.kind == Kind::Absent) {
        addEnclosing(step, inScope());
      } else if (step.kind == Kind::Aggregate) {
        addEnclosing(step, bound_);
      } else if (step.kind == Kind::Conjunction) {
        for (const Step& temporal : step.body) addTemporal(temporal);
      } else {
        add(step.kind == Kind::Once || step.kind == Kind::Settle ? step : resolvePattern(context_, step));
      }
    }
  }

  void addTemporal(Step step) {
    Variables answers;
    for (Step& operand : step.body) {
      for (const Step& inner : operand.body) checkOperand(step, inner);
      Resolver within = *this;
      within.rule_.body.clear();
      within.noteMatched(step.body, true);
      within.noteMatched(operand.body, false);
      if (step.name == "asLongAs") within.bound_.insert(answers.begin(), answers.end());
      within.resolveSteps(operand.body);
      freshCount_ = within.freshCount_;
      operand.body = std::move(within.rule_.body);
      for (const std::string& name : boundBy(operand.body)) {
        if (isHidden(name) || bound_.contains(name) || !answers.insert(name).second) continue;
        step.arguments.push_back(Expr::named(name));
      }
    }
    add(std::move(step));
  }

  void checkOperand(const Step& temporal, const Step& step) const {
    if (acts(step)) fail(step.place, fmt::format("only conditions can stand inside '{}'", temporal.name));
    const SpecialForm* form = specialForm(context_, step, Use::Body);
    if (form == nullptr || (form->use == Use::Body && step.name != "now" && step.name != "makeTemp")) return;
    fail(step.place, fmt::format("'{}' cannot stand inside '{}'; write it after that", step.name, temporal.name));
  }

  Expr itemsOf(const Expr& list) {
    Expr items = fresh(list.place);
    add(named("list items", {list, items}, list.place, Kind::ListItems));
    return items;
  }

  void addCall(Step step) {
    const std::size_t lists = step.kind == Kind::Compute ? step.functor->lists : 0;
    for (std::size_t at = 0; at < lists; ++at) step.arguments[at] = itemsOf(step.arguments[at]);
    add(std::move(step));
  }

  void addEnclosing(Step step, const Variables& outer) {
    for (Step& inner : step.body) {
      if (inner.kind != Kind::Compute) inner = resolvePattern(context_, std::move(inner));
    }
    const std::vector<Expr> result(step.arguments.begin(), step.arguments.begin() + (step.arguments.empty() ? 0 : 1));
    const int scope = ++freshCount_;
    renameVariables(step, [&](const std::string& name) {
      return outer.contains(name) || asked_.contains(name) ? name : fmt::format("{} {}", name, scope);
    });
    std::ranges::copy(result, step.arguments.begin());
    add(std::move(step));
  }

  void expandInBody(const Step& step) {
    const std::vector<Expr>& arguments = step.arguments;
    if (step.name == "bound" || step.name == "unbound") {
      addBoundTest(step, step.name == "bound");
    } else if (step.name == "now") {
      add(named("now", arguments, step.place, Kind::Now));
    } else if (step.name == "makeSkolem") {
      addSkolem({arguments.begin() + 1, arguments.end()}, arguments[0], step.place);
    } else if (step.name == "makeTemp") {
      for (const Expr& node : arguments) addTemporary(node);
    } else if (step.name == "countLiteralValues") {
      const Expr value = fresh(step.place);
      Step count = named({}, {arguments[2]}, step.place, Kind::Aggregate);
      count.body = {pattern({}, {arguments[0], arguments[1], value}, step.place),
                    resolveCondition(context_, named("isLiteral", {value}, step.place))};
      addEnclosing(std::move(count), inScope());
    } else if (step.name == "print") {
      addPrint(step);
    } else if (step.name == "hide") {
      addHiding(step);
    }
    // Every goal is tabled, so table and tableAll have nothing to do.
  }

  /// A backward rule runs from left to right, and its question decides about the variables of its head.
  void addBoundTest(const Step& step, bool wanted) {
    const Variables scope = rule_.backward ? bound_ : inScope();
    for (const Expr& expr : step.arguments) {
      const bool isBound = !expr.isVariable() || scope.contains(expr.variable);
      if (!isBound && asked_.contains(expr.variable)) {
        (wanted ? rule_.given : rule_.open).push_back(expr.variable);
      } else if (isBound != wanted) {
        return add(failingStep(step.place));
      }
    }
  }

  void addHiding(const Step& step) {
    if (rule_.kind != RuleKind::Plain) return;
    for (const Expr& node : step.arguments)
      rule_.head.push_back(pattern(std::string(kHiddenNodes), {node}, step.place));
  }

  void addSkolem(std::vector<Expr> inputs, const Expr& node, const Place& place) {
    inputs.push_back(node);
    add(resolveCondition(context_, named("makeSkolem", std::move(inputs), place)));
  }

  [[nodiscard]] std::vector<Expr> wholeMatch(const Variables& except = {}) const {
    std::vector<Expr> variables;
    for (const std::string& name : inScope()) {
      if (!except.contains(name)) variables.push_back(Expr::named(name));
    }
    return variables;
  }

  /// A blank node that is a function of the match can be found again when the match goes.
  void addTemporary(const Expr& node) {
    if (!node.isVariable()) fail(node.place, "makeTemp takes variables");
    std::vector<Expr> inputs = wholeMatch({node.variable});
    inputs.push_back(Expr::constant(context_.terms.string(fmt::format("{} {}", rule_.identity, node.variable))));
    addSkolem(std::move(inputs), node, node.place);
  }

  void addPrint(const Step& step) {
    const auto compound = [&](const std::string& name, std::vector<Expr> arguments) {
      return Expr{Expr::Kind::Compound, context_.terms.string(name), {}, std::move(arguments), step.place};
    };
    const std::string site = fmt::format("{} {}", rule_.identity, ++freshCount_);
    rule_.head.push_back(
        pattern(std::string(kPrinted), {compound(site, wholeMatch()), compound("print", step.arguments)}, step.place));
  }

  void resolveHead(const Rule& rule, const Step& step) {
    if (specialForm(context_, step, Use::Head) == nullptr) {
      if (step.kind != Kind::Match && step.kind != Kind::Named && step.kind != Kind::Contribute) {
        fail(step.place, "this belongs in the body of a rule");
      }
      rule_.head.push_back(resolvePattern(context_, step));
    } else if (step.name == "print") {
      addPrint(step);
    } else if (step.name == "hide") {
      addHiding(step);
    } else if (step.name == "remove" || step.name == "drop") {
      for (const Expr& position : step.arguments) addRemoval(rule, position);
    } else if (step.name.starts_with("listMap") || step.name == "assertDisjointPairs") {
      if (rule_.kind != RuleKind::Plain) fail(step.place, fmt::format("only a plain rule can use {}", step.name));
      Resolver(*this).emitForEachItem(step);
    }
  }

  void addRemoval(const Rule& rule, const Expr& position) {
    if (rule_.kind == RuleKind::Transaction) fail(position.place, "a transaction deletes with del, not remove or drop");
    if (rule_.backward) fail(position.place, "a backward rule cannot remove facts");
    const bool number =
        position.kind == Expr::Kind::Constant && context_.terms.kind(position.term) == TermKind::Integer;
    const auto at = static_cast<std::size_t>(number ? context_.terms.asInteger(position.term) : -1);
    if (at >= rule.body.size() || (rule.body[at].kind != Kind::Match && !context_.schema.find(rule.body[at].name)) ||
        isTransition(rule.body[at])) {
      fail(position.place, "remove and drop take the position of a pattern in the body, counted from 0");
    }
    Step removal = resolvePattern(context_, rule.body[at]);
    removal.kind = Kind::Remove;
    rule_.head.push_back(std::move(removal));
    rule_.kind = RuleKind::Removing;
  }

  Expr eachOf(const Expr& items) {
    Expr item = fresh(items.place);
    add(named("each item", {items, item}, items.place, Kind::Each));
    return item;
  }

  void emitForEachItem(const Step& step) {
    std::vector<Expr> triple = step.arguments;
    if (step.name == "assertDisjointPairs") {
      const Expr items = itemsOf(step.arguments[0]);
      const Term different = context_.terms.iri("http://www.w3.org/2002/07/owl#differentFrom");
      triple = {eachOf(items), Expr::constant(different), eachOf(items)};
      add(resolveCondition(context_, named("notEqual", {triple[0], triple[2]}, step.place)));
    } else {
      Expr& list = triple[step.name == "listMapAsSubject" ? 0 : 2];
      list = eachOf(itemsOf(list));
    }
    rule_.head = {pattern({}, std::move(triple), step.place)};
    emit(rule_);
  }

  const CompileContext& context_;
  CheckedRule rule_;
  std::vector<CheckedRule>& results_;
  Variables bound_;
  Variables matchedLater_;
  Variables asked_;  ///< Those of a backward rule's head, which a question may give.
  int freshCount_ = 0;
};

}  // namespace

std::vector<CheckedRule> resolveNames(const CompileContext& context, const Rule& rule, const CheckedRule& blank) {
  std::vector<CheckedRule> results;
  const std::optional<Rule> settled = settleTemporalConditions(context, rule);
  Resolver(context, blank, results).resolve(settled ? *settled : rule);
  return results;
}

}  // namespace retex::rete
