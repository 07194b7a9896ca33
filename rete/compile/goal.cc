#include "rete/compile/goal.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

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

bool isOwn(const Step& step) { return step.name.starts_with(ownRelation({})); }

/// A constant that misfits its column is left for the compiler to report.
bool canVary(const CompileContext& context, const Step& step, std::size_t at) {
  const Expr& argument = step.arguments[at];
  if (argument.kind != Expr::Kind::Constant) return false;
  if (step.kind != Step::Kind::Match && step.kind != Step::Kind::Named) return false;
  if (step.name.empty()) return true;
  const Declaration* declaration = context.schema.find(step.name);
  if (declaration == nullptr) return isOwn(step) || isFilterCall(context, step);
  return at < declaration->columns.size() &&
         conform(context.terms, argument.term, declaration->columns[at].type) == argument.term;
}

bool cannotFault(const CompileContext& context, const Step& step) {
  return step.kind == Step::Kind::Match || step.kind == Step::Kind::Absent || isFilterCall(context, step) ||
         (step.kind == Step::Kind::Named && context.schema.find(step.name) != nullptr);
}

void nameApart(std::vector<Step>& steps, const Goal& goal) {
  for (Step& step : steps) {
    if (step.name == kFirstStage) {
      step.name = usesOf(goal.relation);
    } else if (step.name.starts_with(kStagePrefix)) {
      // Named as a guard, so that a rule that starts at an empty stage joins nothing.
      step.name = usesOf(step.name + " in " + goal.relation);
    } else if (isOwn(step)) {
      step.name += " in " + goal.relation;
    }
    nameApart(step.body, goal);
  }
}

bool isLookup(const CompileContext& context, const Rule& rule) {
  if (rule.body.size() != 1) return false;
  const Step& step = rule.body[0];
  const bool isRelation = step.kind == Step::Kind::Named && context.schema.find(step.name) != nullptr;
  Variables seen;
  return (step.kind == Step::Kind::Match || isRelation) && std::ranges::all_of(step.arguments, [&](const Expr& expr) {
           return expr.isVariable() ? seen.insert(expr.variable).second : expr.kind == Expr::Kind::Constant;
         });
}

std::string parameterName(std::size_t at) { return fmt::format("?given {}", at + 1); }

void runChecks(const CompileContext& context, const Pipeline& pipeline) {
  for (const Pipeline::Check& check : pipeline.checks) {
    try {
      context.functors.find(check.functor)->second.call(context.terms, check.inputs, {});
    } catch (const EvaluationError& error) {
      throw Error(check.place.error(error.what()));
    }
  }
}

/// Uses are told apart by the values of their parameters, but `1` and `1.0` can give different answers.
Term spellingsOf(Terms& terms, Tuple parameters) {
  std::string spellings;
  for (const Term parameter : parameters) spellings += static_cast<char>('a' + parameter.spelling());
  return terms.string(spellings);
}

/// No step of a pipeline can fault, so its text is no part of its shape.
Question abstractPipeline(const CompileContext& context, Query query, Pipeline pipeline, bool stands) {
  if (stands && pipeline.cannotStand) throw Error(*pipeline.cannotStand);
  runChecks(context, pipeline);
  Question question{{.kind = stands ? Goal::Kind::Standing : Goal::Kind::Query}, std::move(pipeline.parameters)};
  question.parameters.push_back(spellingsOf(context.terms, question.parameters));
  Goal& goal = question.goal;
  for (std::size_t at = 0; at < question.parameters.size(); ++at) goal.parameters.push_back(parameterName(at));

  const Presentation& presentation = pipeline.presentation;
  goal.shape = fmt::format("{} pipeline of {} shows {} {} from {} limit {} {} by", stands, goal.parameters.size(),
                           presentation.shown, presentation.distinct, presentation.offset,
                           presentation.limit.has_value(), presentation.limit.value_or(0));
  for (const Presentation::SortKey key : presentation.order)
    goal.shape += fmt::format(" {} {}", key.column, key.descending);
  goal.shape += fmt::format(" {}", fmt::join(query.columns, " "));
  const auto add = [&](Rule& rule) {
    goal.shape += " " + print(context.terms, rule);
    for (Step& step : rule.body) {
      Step& read = step.body.empty() ? step : step.body[0];
      if (read.name == kFirstStage) read.arguments.push_back(Expr::named("?spellings given"));
    }
  };
  add(query.rule);
  std::ranges::for_each(query.helpers, add);
  query.pipeline = Pipeline{presentation};
  goal.query = std::move(query);
  return question;
}

/// A variable that the user named, or else the column of the pattern's relation.
std::string columnName(const Expr& argument, std::size_t at, const Declaration* relation, bool isTriple) {
  constexpr std::array kRoles{"subject", "predicate", "object"};
  if (argument.isVariable() && !isHidden(argument.variable)) return argument.variable.substr(1);
  if (relation != nullptr && at < relation->columns.size() && !relation->columns[at].name.empty()) {
    return relation->columns[at].name;
  }
  return isTriple ? kRoles.at(at) : fmt::format("c{}", at + 1);
}

}  // namespace

Columns columnsOf(const CompileContext& context, Query query) {
  if (query.pipeline) {
    return {std::move(query.pipeline->names),
            query.pipeline->asksWhether ? Columns::Form::Boolean : Columns::Form::Values};
  }
  Answers answers;
  const Rule rule = collectingRule(context, {.relation = "the answers", .query = std::move(query)}, {}, answers);
  const Declaration* relation = answers.factsOf ? context.schema.find(*answers.factsOf) : nullptr;
  Columns columns{.form = answers.hasTruth ? Columns::Form::Propositions : Columns::Form::Values};
  Variables taken;
  if (answers.hasTruth) taken.insert("truth");
  for (std::size_t at = 0; at < answers.arity - (answers.hasTruth ? 1 : 0); ++at) {
    const std::string usual = columnName(rule.head[0].arguments[at + 1], at, relation, answers.factsOf == "");
    std::string name = usual;
    for (int copy = 2; !taken.insert(name).second; ++copy) name = fmt::format("{}_{}", usual, copy);
    columns.names.push_back(std::move(name));
  }
  return columns;
}

Question abstractGoal(const CompileContext& context, Query query, Goal::Kind kind) {
  if (std::optional<Pipeline> pipeline = std::exchange(query.pipeline, std::nullopt)) {
    return abstractPipeline(context, std::move(query), std::move(*pipeline), kind == Goal::Kind::Standing);
  }
  Rule& rule = query.rule;
  Question question{{.kind = kind == Goal::Kind::Lookup && (!isLookup(context, rule) || isOwn(rule.body[0]))
                                 ? Goal::Kind::Query
                                 : kind}};
  Goal& goal = question.goal;
  if (goal.kind == Goal::Kind::Lookup) {
    std::ranges::transform(rule.body[0].arguments, std::back_inserter(question.pattern), &Expr::term);
    if (const Declaration* relation = context.schema.find(rule.body[0].name)) {
      rule.body[0].name = relation->name;
      static_cast<void>(context.schema.conformFact(context.terms, relation->name,
                                                   question.pattern));  // The compiler reports a misfit.
    }
  }
  for (Step& step : rule.body) {
    for (std::size_t at = 0; at < step.arguments.size(); ++at) {
      if (!canVary(context, step, at) || (step.name.empty() && at == 1 && !query.predicatesVary)) continue;
      Expr& constant = step.arguments[at];
      question.parameters.push_back(constant.term);
      goal.parameters.push_back(parameterName(goal.parameters.size()));
      constant = Expr::named(goal.parameters.back(), constant.place);
    }
  }
  goal.shape = fmt::format("{} {}", static_cast<int>(goal.kind), print(context.terms, rule));
  const auto isSafe = [&](const Rule& one) {
    return std::ranges::all_of(one.body, [&](const Step& step) { return cannotFault(context, step); });
  };
  for (const Rule& helper : query.helpers) goal.shape += " " + print(context.terms, helper);
  goal.shape += fmt::format(" {} {}", query.predicate.value_or(""), fmt::join(query.columns, " "));
  // An error quotes the goal, so it must be the asker's own.
  if (!isSafe(rule) || !std::ranges::all_of(query.helpers, isSafe)) goal.shape += rule.place.source->text;
  goal.query = std::move(query);
  return question;
}

std::vector<Rule> helpersOf(const Goal& goal) {
  std::vector<Rule> helpers = goal.query.helpers;
  for (Rule& helper : helpers) {
    nameApart(helper.body, goal);
    nameApart(helper.head, goal);
  }
  return helpers;
}

Rule collectingRule(const CompileContext& context, const Goal& goal, const CheckedRule& blank, Answers& answers) {
  Step use = pattern(usesOf(goal.relation), variableExprs(goal.parameters));
  const Expr number = Expr::named(std::string(kUseNumber));
  use.arguments.insert(use.arguments.begin(), number);
  Rule rule = goal.query.rule;
  nameApart(rule.body, goal);
  rule.serial = false;
  if (!goal.query.pipeline) rule.body.insert(rule.body.begin(), std::move(use));
  rule.head = {pattern(goal.relation, {})};
  const CheckedRule resolved = resolveNames(context, rule, blank).front();
  if (resolved.kind != RuleKind::Plain) throw Error(rule.place.error("a goal can only have conditions"));

  answers = {goal.relation};
  std::vector<Expr>& columns = rule.head[0].arguments;
  if (goal.query.pipeline) answers.presentation = goal.query.pipeline->presentation;
  if (goal.query.pipeline || !goal.query.columns.empty()) {
    columns = variableExprs(goal.query.columns);
  } else if (resolved.body.size() == 2 && resolved.body[1].kind == Step::Kind::Match) {
    answers.factsOf = goal.query.predicate.value_or(resolved.body[1].name);
    answers.hasTruth = goal.query.predicate.has_value();
    columns = resolved.body[1].arguments;
  } else {
    columns = answerVariables(resolved.body);
  }
  answers.arity = columns.size();
  columns.insert(columns.begin(), number);
  return rule;
}

}  // namespace retex::rete
