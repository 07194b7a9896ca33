#include "rete/compile/goal.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/passes.h"
#include "rete/demand/names.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

/// Those that the user named, in the order of the text.
std::vector<Expr> answerVariables(std::span<const Step> body) {
  std::vector<Expr> uses;
  for (const Step& step : body) {
    forEachVariable(step, [&](const Expr& expr) {
      if (!isHidden(expr.variable) && expr.place.source) uses.push_back(expr);
    });
  }
  std::ranges::stable_sort(uses, {}, [](const Expr& expr) { return expr.place.offset; });
  Variables seen;
  std::vector<Expr> variables;
  std::ranges::copy_if(uses, std::back_inserter(variables),
                       [&](const Expr& expr) { return seen.insert(expr.variable).second; });
  return variables;
}

bool isFilterCall(const CompileContext& context, const Step& step) {
  const auto found = context.functors.find(step.name);
  return step.kind == Step::Kind::Named && found != context.functors.end() && found->second.filter;
}

/// A predicate picks the table, and a constant that misfits its column is left for the compiler to report.
bool canVary(const CompileContext& context, const Step& step, std::size_t at) {
  const Expr& argument = step.arguments[at];
  if (argument.kind != Expr::Kind::Constant) return false;
  if (step.kind != Step::Kind::Match && step.kind != Step::Kind::Named) return false;
  if (step.name.empty()) return at != 1;
  const Declaration* declaration = context.schema.find(step.name);
  if (declaration == nullptr) return isFilterCall(context, step);
  return at < declaration->columns.size() && conform(context.terms, argument.term, declaration->columns[at].type);
}

bool cannotFault(const CompileContext& context, const Step& step) {
  return step.kind == Step::Kind::Match || step.kind == Step::Kind::Absent || isFilterCall(context, step) ||
         (step.kind == Step::Kind::Named && context.schema.find(step.name) != nullptr);
}

}  // namespace

Question abstractGoal(const CompileContext& context, Rule rule, bool standing) {
  Question question{{.standing = standing}};
  Goal& goal = question.goal;
  for (Step& step : rule.body) {
    for (std::size_t at = 0; at < step.arguments.size(); ++at) {
      if (!canVary(context, step, at)) continue;
      Expr& constant = step.arguments[at];
      question.parameters.push_back(constant.term);
      goal.parameters.push_back(fmt::format("?given {}", goal.parameters.size() + 1));
      constant = Expr::named(goal.parameters.back(), constant.place);
    }
  }
  goal.shape = fmt::format("{} {}", standing ? "watch" : "query", print(context.terms, rule));
  // An error quotes the goal, so it must be the asker's own.
  if (!std::ranges::all_of(rule.body, [&](const Step& step) { return cannotFault(context, step); })) {
    goal.shape += rule.place.source->text;
  }
  goal.rule = std::move(rule);
  return question;
}

Rule collectingRule(const CompileContext& context, const Goal& goal, const CheckedRule& blank, Answers& answers) {
  Step use = pattern(usesOf(goal.relation), variableExprs(goal.parameters));
  const Expr number = Expr::named("?use number");
  use.arguments.insert(use.arguments.begin(), number);
  Rule rule = goal.rule;
  rule.serial = false;
  rule.body.insert(rule.body.begin(), std::move(use));
  rule.head = {pattern(goal.relation, {})};
  const CheckedRule resolved = resolveNames(context, rule, blank).front();
  if (resolved.kind != RuleKind::Plain) throw Error(rule.place.error("a goal can only have conditions"));

  answers = {goal.relation};
  std::vector<Expr>& columns = rule.head[0].arguments;
  if (resolved.body.size() == 2 && resolved.body[1].kind == Step::Kind::Match) {
    answers.factsOf = resolved.body[1].name;
    columns = resolved.body[1].arguments;
  } else {
    columns = answerVariables(resolved.body);
  }
  answers.arity = columns.size();
  columns.insert(columns.begin(), number);
  return rule;
}

}  // namespace retex::rete
