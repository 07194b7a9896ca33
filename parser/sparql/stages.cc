#include "parser/sparql/stages.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "rete/program/steps.h"
#include "rete/terms/unbound.h"

namespace retex::parser::sparql {
namespace {

using rete::Expr;
using rete::Step;

constexpr std::string_view kParameterPrefix = "?given ";
constexpr std::size_t kMostRules = 1000;
constexpr std::size_t kMostColumns = 1000;
/// Planning a rule takes time in the cube of its length.
constexpr std::size_t kLongRule = 24;

bool has(const std::vector<std::string>& columns, const std::string& name) {
  return std::ranges::find(columns, name) != columns.end();
}

bool isStageOfUse(const Step& step) {
  return step.name.starts_with(rete::kStagePrefix) && !step.arguments.empty() &&
         step.arguments[0].variable == rete::kUseNumber;
}

void substitute(Step& step, const std::vector<std::string>& columns, const Expr& value) {
  for (Expr& argument : step.arguments) {
    if (argument.isVariable() && has(columns, argument.variable)) argument = value;
  }
  for (Step& inner : step.body) substitute(inner, columns, value);
}

}  // namespace

const Binding* Flow::find(const std::string& variable) const {
  for (const Scope* bindings : {&scope, &hints}) {
    if (const auto found = bindings->find(variable); found != bindings->end()) return &found->second;
  }
  return nullptr;
}

Stages::Stages(rete::Terms& terms, rete::Place place, bool predicatesVary)
    : terms_(terms),
      place_(std::move(place)),
      predicatesVary_(predicatesVary),
      unbound_(rete::unbound(terms)),
      tupleName_(terms.string(rete::sparql::kTuple)) {}

Expr Stages::predicate(Term value) {
  return predicatesVary_ && value ? column(parameter(value)) : Expr::constant(value);
}

Expr Stages::tuple(std::vector<Expr> parts) const { return {Expr::Kind::Compound, tupleName_, {}, std::move(parts)}; }

std::string Stages::freshColumn() { return fmt::format("?c {}", ++columnCount_); }

std::string Stages::parameter(Term value) {
  parameters_.push_back(value);
  return fmt::format("{}{}", kParameterPrefix, parameters_.size());
}

bool Stages::isParameter(const std::string& column) { return column.starts_with(kParameterPrefix); }

std::string Stages::freshStage() { return fmt::format("{}{}", rete::kStagePrefix, ++stageCount_); }

Flow Stages::start() { return read(std::string(rete::kFirstStage), {std::string(rete::kUseNumber)}); }

Flow Stages::read(std::string stage, std::vector<std::string> columns) {
  Step first = rete::pattern(std::move(stage), rete::variableExprs(columns));
  return {{std::move(first)}, std::move(columns)};
}

rete::Rule Stages::ruleOf(const Flow& flow, Step head) const {
  rete::Rule rule{.body = flow.steps, .head = {std::move(head)}, .place = place_};
  for (Step& step : rule.body) substitute(step, flow.vacant, unbound());
  substitute(rule.head[0], flow.vacant, unbound());
  return rule;
}

void Stages::conclude(const Flow& flow, std::string stage, std::vector<Expr> arguments) {
  if (rules_.size() == kMostRules || arguments.size() > kMostColumns) {
    throw Error(place_.error(fmt::format("the query is too large: it needs more than {} rules, or {} values at once",
                                         kMostRules, kMostColumns)));
  }
  rules_.push_back(ruleOf(flow, rete::pattern(std::move(stage), std::move(arguments))));
}

void Stages::store(Flow& flow) {
  if (flow.steps.size() == 1 && flow.vacant.empty() &&
      std::ranges::equal(flow.steps[0].arguments, flow.columns, {}, &Expr::variable)) {
    return;
  }
  const std::string stage = freshStage();
  conclude(flow, stage, rete::variableExprs(flow.columns));
  flow.steps = read(stage, flow.columns).steps;
  flow.vacant.clear();
  flow.computes = false;
}

Flow Stages::project(const Flow& flow, const std::vector<std::string>& columns) {
  Flow projected{.steps = flow.steps, .vacant = flow.vacant};
  for (const std::string& name : columns) {
    if (!has(projected.columns, name)) projected.columns.push_back(name);
  }
  store(projected);
  return projected;
}

void Stages::shorten(Flow& flow) {
  if (flow.steps.size() > kLongRule) store(flow);
}

void Stages::prepareJoin(Flow& flow) { flow.computes ? store(flow) : shorten(flow); }

void Stages::test(Flow& flow, std::string_view functor, std::vector<Expr> inputs) {
  flow.steps.push_back({.kind = Step::Kind::Named, .name = std::string(functor), .arguments = std::move(inputs)});
}

std::string Stages::compute(Flow& flow, std::string_view functor, std::vector<Expr> inputs) {
  inputs.push_back(column(flow.columns.emplace_back(freshColumn())));
  test(flow, functor, std::move(inputs));
  flow.computes = true;
  return flow.columns.back();
}

void Stages::each(Flow& flow, const std::string& tuple, Expr item) {
  rete::forEachVariable(item, [&](const Expr& part) { flow.columns.push_back(part.variable); });
  flow.steps.push_back({.kind = Step::Kind::Each, .name = "each item", .arguments = {column(tuple), std::move(item)}});
  flow.computes = true;
}

void Stages::exclude(Flow& flow, const Flow& other) {
  prepareJoin(flow);
  flow.steps.push_back({.kind = Step::Kind::Absent, .body = other.steps});
}

void Stages::aggregate(Flow& flow, rete::Aggregate kind, std::vector<Expr> arguments, const Flow& other) {
  prepareJoin(flow);
  rete::forEachVariable(arguments[0], [&](const Expr& part) { flow.columns.push_back(part.variable); });
  flow.steps.push_back(
      {.kind = Step::Kind::Aggregate, .arguments = std::move(arguments), .body = other.steps, .aggregate = kind});
  flow.computes = true;
}

Flow Stages::unite(const Flow& base, const std::vector<Flow>& branches, bool exclusive) {
  std::vector<std::string> columns = base.columns;
  std::vector<std::vector<Expr>> heads(branches.size(), rete::variableExprs(columns));
  Names variables;
  for (const Flow& branch : branches) {
    for (const auto& [variable, binding] : branch.scope) variables.insert(variable);
  }

  Scope scope;
  for (const std::string& variable : variables) {
    Binding united{.isNode = true};
    std::vector<Expr> values;
    for (const Flow& branch : branches) {
      const auto own = branch.scope.find(variable);
      const bool hasIt = own != branch.scope.end();
      values.push_back(hasIt ? column(own->second.column) : unbound());
      united.certain = united.certain && hasIt && own->second.certain;
      united.isNode = united.isNode && (!hasIt || own->second.isNode);
    }
    united.column = values[0].variable;
    if (std::ranges::count(values, united.column, &Expr::variable) != std::ssize(values) ||
        !(has(base.columns, united.column) || isParameter(united.column))) {
      united.column = columns.emplace_back(freshColumn());
      for (std::size_t at = 0; at < heads.size(); ++at) heads[at].push_back(values[at]);
    }
    scope[variable] = united;
  }

  // The columns that only tell a branch's solutions apart share their places with those of the other branches.
  for (std::size_t at = 0; at < heads.size(); ++at) {
    if (!exclusive) heads[at].push_back(Expr::constant(terms_.integer(static_cast<std::int64_t>(at))));
    for (const std::string& name : branches[at].columns) {
      if (std::ranges::count(heads[at], name, &Expr::variable) == 0) heads[at].push_back(column(name));
    }
    while (columns.size() < heads[at].size()) columns.push_back(freshColumn());
  }
  const std::string stage = freshStage();
  for (std::size_t at = 0; at < heads.size(); ++at) {
    heads[at].resize(columns.size(), unbound());
    conclude(branches[at], stage, std::move(heads[at]));
  }
  Flow united = read(stage, std::move(columns));
  united.scope = std::move(scope);
  united.hints = base.hints;
  united.fixed = base.fixed;
  return united;
}

void Stages::merge(Flow& flow, const std::string& variable, const Binding& other) {
  Binding& own = flow.scope.try_emplace(variable, other).first->second;
  if (own.column == other.column) {
    own = {own.column, own.certain || other.certain, own.isNode || other.isNode};
    return;
  }
  shorten(flow);
  test(flow, rete::sparql::kCompatible, {column(own.column), column(other.column)});
  if (own.certain) return;
  own = other.certain ? other
                      : Binding{compute(flow, rete::sparql::kEither, {column(own.column), column(other.column)}), false,
                                own.isNode && other.isNode};
}

void Stages::join(Flow& flow, const Flow& other) {
  prepareJoin(flow);
  Step pattern = other.steps[0];
  Scope incoming = other.scope;
  const auto rename = [&](const std::string& from, const std::string& to) {
    substitute(pattern, {from}, column(to));
    for (auto& [variable, binding] : incoming) {
      if (binding.column == from) binding.column = to;
    }
  };
  for (const auto& [variable, theirs] : other.scope) {
    const Binding* own = flow.find(variable);
    if (isParameter(theirs.column)) {
      rename(theirs.column, freshColumn());  // The stage has it as a triple spelt it.
    } else if (own != nullptr && own->certain && theirs.certain && !has(flow.columns, theirs.column)) {
      rename(theirs.column, own->column);  // So that the join hashes on it.
    }
  }
  for (const Expr& argument : pattern.arguments) {
    if (!has(flow.columns, argument.variable)) flow.columns.push_back(argument.variable);
  }
  flow.steps.push_back(std::move(pattern));
  for (const auto& [variable, binding] : incoming) merge(flow, variable, binding);
}

/// A stage gets a column for each parameter that is needed after it. A join with the first stage would give them too,
/// but a new use would then be matched with all triples that its constants fit, before any earlier stage narrows them.
void Stages::passParameters() {
  std::map<std::string, Names> needs;
  for (std::size_t at = rules_.size(); at-- > 0;) {
    const rete::Rule& rule = rules_[at];
    if (!isStageOfUse(rule.body[0])) continue;
    Names& needed = needs[rule.body[0].name];
    const auto note = [&](const Expr& expr) {
      if (isParameter(expr.variable)) needed.insert(expr.variable);
    };
    for (const Step& step : rule.body) rete::forEachVariable(step, note);
    rete::forEachVariable(rule.head[0], note);
    needed.merge(Names(needs[rule.head[0].name]));
  }
  const auto extend = [&](Step& step, bool passes) {
    if (step.name != rete::kFirstStage) {
      for (const std::string& name : needs[step.name]) step.arguments.push_back(column(passes ? name : freshColumn()));
      return;
    }
    for (std::size_t at = 1; at <= parameters_.size(); ++at) {
      step.arguments.push_back(column(passes ? fmt::format("{}{}", kParameterPrefix, at) : freshColumn()));
    }
  };
  for (rete::Rule& rule : rules_) {
    extend(rule.head[0], true);
    for (Step& step : rule.body) extend(step.body.empty() ? step : step.body[0], &step == rule.body.data());
  }
}

rete::Query Stages::finish(const Flow& answers, rete::Pipeline pipeline) && {
  rules_.push_back(ruleOf(answers, rete::pattern("the answers", rete::variableExprs(answers.columns))));
  passParameters();
  rete::Query query{.rule = std::move(rules_.back()), .columns = answers.columns};
  query.rule.head.clear();
  rules_.pop_back();
  query.helpers = std::move(rules_);
  pipeline.parameters = std::move(parameters_);
  query.pipeline = std::move(pipeline);
  return query;
}

}  // namespace retex::parser::sparql
