#include "parser/snepslog/evidence.h"

#include <fmt/core.h>

#include <algorithm>

#include "rete/terms/propositions.h"

namespace retex::parser::snepslog {
namespace {

using rete::Expr;
using rete::Step;

/// Up to so many steps in all, each choice of parts gets a rule of its own. Those read better than a counter.
constexpr double kMostStepsOfChoices = 64;
constexpr std::size_t kMostRulesOfStatement = 20'000;
constexpr std::size_t kMostMoves = 2'000'000;

double binomial(std::size_t all, std::size_t chosen) {
  double count = 1;
  for (std::size_t at = 0; at < chosen; ++at)
    count = count * static_cast<double>(all - at) / static_cast<double>(at + 1);
  return count;
}

std::vector<Expr> exprsOf(const rete::Variables& variables) {
  return rete::variableExprs(std::vector(variables.begin(), variables.end()));
}

/// The same for formulas that differ only in the order of their parts.
struct Shape {
  std::string text;
  std::vector<Expr> arguments;

  Shape(const rete::Terms& terms, const Wff& wff) : text(rete::foldCase(wff.predicate)), arguments(wff.arguments) {
    std::vector<std::tuple<bool, std::string, std::string, std::vector<Expr>>> parts;
    for (const Wff& part : wff.parts) {
      Shape shape(terms, part);
      std::string constants;
      for (const Expr& argument : shape.arguments)
        constants += argument.isVariable() ? "" : rete::print(terms, argument);
      parts.emplace_back(wff.kind == Wff::Kind::Entailment && parts.size() >= wff.most,
                         (part.negated ? "~" : "") + shape.text, constants, std::move(shape.arguments));
    }
    std::ranges::stable_sort(
        parts, {}, [](const auto& part) { return std::tie(std::get<0>(part), std::get<1>(part), std::get<2>(part)); });
    text += fmt::format("{}:{}:{}(", static_cast<int>(wff.kind), wff.least, wff.most);
    for (auto& [isConsequent, partText, constants, own] : parts) {
      text += partText;
      std::ranges::move(own, std::back_inserter(arguments));
    }
    text += ')';
  }
};

bool hasQuantifier(const Wff& wff) {
  return wff.kind == Wff::Kind::ForAll || std::ranges::any_of(wff.parts, hasQuantifier);
}

}  // namespace

rete::Variables variablesOf(const Wff& wff) {
  rete::Variables variables = variablesOf(Steps{rete::pattern({}, wff.arguments)});
  for (const Wff& part : wff.parts) variables.merge(variablesOf(part));
  return variables;
}

rete::Variables variablesOf(const Steps& steps) {
  rete::Variables variables;
  for (const Step& step : steps) {
    forEachVariable(step, [&](const Expr& expr) {
      if (!expr.variable.starts_with("?set ")) variables.insert(expr.variable);
    });
  }
  return variables;
}

void Evidence::startStatement(const Statement& statement) {
  statement_ = &statement;
  firstRule_ = program_.rules.size();
  known_.clear();
  counts_.clear();
}

void Evidence::checkSize(std::size_t size) const {
  if (size <= kMostRulesOfStatement) return;
  throw Error(statement_->place.error(
      fmt::format("this formula has more than {} cases; split it, or give all parts of a connective the same variables",
                  kMostRulesOfStatement)));
}

rete::Rule& Evidence::addRule(Steps body, Step head) {
  checkSize(program_.rules.size() - firstRule_);
  return program_.rules.emplace_back(rete::Rule{.body = std::move(body),
                                                .head = {std::move(head)},
                                                .backward = true,
                                                .place = statement_->place,
                                                .length = statement_->length});
}

Step Evidence::factOf(const Wff& wff, bool truth) const {
  Shape shape(terms_, wff);
  return rete::pattern(rete::linkRelation((truth ? "" : "~") + shape.text), std::move(shape.arguments), wff.place);
}

Ways Evidence::of(const Wff& wff, bool truth) {
  const bool own = truth != wff.negated;
  if (wff.kind == Wff::Kind::Atom) return {atoms_.condition(wff, own)};
  if (const auto found = known_.find({&wff, own}); found != known_.end()) return found->second;
  Ways ways;
  const auto add = [&](Need need) { std::ranges::move(ofEnough(wff.parts, {}, need), std::back_inserter(ways)); };
  const std::size_t count = wff.parts.size();
  if (wff.kind == Wff::Kind::Range && own) add({wff.least, count - wff.most});
  if (wff.kind == Wff::Kind::Range && !own) {
    add({wff.most + 1, 0});
    add({0, count - wff.least + 1});
  }
  // What says that all parts are true, or that all are false, is known from them.
  const bool fixesParts =
      wff.kind == Wff::Kind::Range && (own ? wff.least == count : wff.least == 1 && wff.most == count);
  if (!fixesParts && !hasQuantifier(wff)) {
    Step fact = factOf(wff, own);
    shapes.tested.insert(fact.name);
    if (shapes.concluded.contains(fact.name)) ways.push_back({std::move(fact)});
  }
  return known_[{&wff, own}] = merged(std::move(ways));
}

/// One relation for all, so that a conjunction of disjunctions does not multiply out.
Ways Evidence::merged(Ways ways) {
  if (ways.size() < 2) return ways;
  const rete::Variables variables = variablesOf(ways[0]);
  if (std::ranges::any_of(ways, [&](const Steps& way) { return variablesOf(way) != variables; })) return ways;
  const Step any = rete::pattern(name_(++relationCount_), exprsOf(variables));
  for (Steps& way : ways) addRule(std::move(way), any);
  return {{any}};
}

Ways Evidence::ofEnough(std::span<const Wff> parts, std::optional<std::size_t> except, Need need, std::size_t uses) {
  std::vector<const Wff*> others;
  for (const Wff& part : parts) {
    if (!except || &part != &parts[*except]) others.push_back(&part);
  }
  if (need.total() > others.size()) return {};
  const double choices = binomial(others.size(), need.total()) * binomial(need.total(), need.ofTrue);
  const bool isPlain = !except && (need.total() == 1 || (choices == 1 && others.size() < 100));
  const auto bindsAll = [&, all = variablesOf(parts[0])](const Wff& part) {
    const auto binds = [&](const Steps& way) { return variablesOf(way) == all; };
    return (need.ofTrue == 0 || std::ranges::all_of(of(part, true), binds)) &&
           (need.ofFalse == 0 || std::ranges::all_of(of(part, false), binds));
  };
  const bool isKnown = counts_.contains({parts.data(), need.ofTrue, need.ofFalse, except.has_value()});
  if (isKnown || (tables_ && !isPlain && choices * static_cast<double>(need.total() * uses) > kMostStepsOfChoices &&
                  std::ranges::all_of(parts, bindsAll))) {
    Step done = counted(parts, need, except.has_value());
    done.arguments[0] = Expr::constant(terms_.integer(static_cast<std::int64_t>(except.value_or(parts.size()))));
    return {{done}};
  }
  checkSize(static_cast<std::size_t>(std::min(choices, 1e9)));
  Ways ways;
  addChoices(others, need, {}, ways);
  return ways;
}

void Evidence::addChoices(std::span<const Wff* const> parts, Need need, const Steps& chosen, Ways& ways) {
  checkSize(std::max(ways.size(), chosen.size() * 40));
  if (need.total() == 0) return ways.push_back(chosen);
  for (std::size_t at = 0; at + need.total() <= parts.size(); ++at) {
    for (const bool truth : {true, false}) {
      Need rest = need;
      if (std::size_t& left = truth ? rest.ofTrue : rest.ofFalse; left-- == 0) continue;
      for (const Steps& way : of(*parts[at], truth)) {
        Steps more = chosen;
        more.insert(more.end(), way.begin(), way.end());
        addChoices(parts.subspan(at + 1), rest, more, ways);
      }
    }
  }
}

Step Evidence::addTable(std::vector<Expr> columns, const std::vector<std::int64_t>& numbers) {
  rete::StatedFacts& table = program_.facts.emplace_back();
  table = {"table " + name_(++relationCount_), columns.size(), {}, {}, statement_->place.source};
  for (const std::int64_t number : numbers) table.terms.push_back(terms_.integer(number));
  table.offsets.assign(numbers.size() / columns.size(), statement_->place.offset);
  return rete::pattern(table.relation, std::move(columns));
}

/// Gives the pattern of a `Counter` that is done. Its first column is the part that it leaves out.
Step Evidence::counted(std::span<const Wff> parts, Need need, bool excepts) {
  const auto [entry, isNew] = counts_.try_emplace({parts.data(), need.ofTrue, need.ofFalse, excepts});
  if (!isNew) return entry->second;
  checkSize((need.ofTrue + 1) * (need.ofFalse + 1) * parts.size() / (kMostMoves / kMostRulesOfStatement));
  checkSize(parts.size() * parts.size() / (kMostMoves / kMostRulesOfStatement));
  const std::vector<Expr> values = exprsOf(variablesOf(parts[0]));
  const auto with = [&](const std::string& relation, std::vector<Expr> first) {
    first.insert(first.end(), values.begin(), values.end());
    return rete::pattern(relation, std::move(first));
  };
  const auto number = [this](std::int64_t value) { return Expr::constant(terms_.integer(value)); };
  const std::string known = name_(++relationCount_);
  const std::string state = name_(++relationCount_);
  const auto count = std::ssize(parts);
  std::vector<std::int64_t> others;
  for (std::int64_t part = 0; part < count; ++part) {
    for (const bool truth : {true, false}) {
      if ((truth ? need.ofTrue : need.ofFalse) == 0) continue;
      for (Steps& way : of(parts[part], truth))
        addRule(std::move(way), with(known, {number(part), number(truth ? 1 : 0)}));
    }
    if (!excepts) others.insert(others.end(), {count, part, part});
    for (std::int64_t index = 0; excepts && index + 1 < count; ++index)
      others.insert(others.end(), {part, index, index + (index >= part ? 1 : 0)});
  }
  const Counter counter(parts.size() - (excepts ? 1 : 0), need);
  std::vector<std::int64_t> picks;
  std::vector<std::int64_t> passes;
  for (const Counter::Pick& pick : counter.picks)
    picks.insert(picks.end(), {pick.to, pick.from, pick.part, pick.truth ? 1 : 0});
  for (const auto& [from, to] : counter.passes) passes.insert(passes.end(), {to, from});

  const auto variable = [](std::string_view role) { return Expr::named(fmt::format("?{} of count", role)); };
  const Step before = with(state, {variable("except"), variable("from")});
  const Step after = with(state, {variable("except"), variable("to")});
  const Step other = addTable({variable("except"), variable("index"), variable("part")}, others);
  const Step found = with(known, {variable("part"), variable("truth")});
  Step pick = addTable({variable("to"), variable("from"), variable("index"), variable("truth")}, picks);
  if (need.total() > 1) {
    addRule({pick, before, other, found}, after);
    addRule({addTable({variable("to"), variable("from")}, passes), before}, after);
  }
  pick.arguments[1] = number(Counter::kStart);
  addRule({pick, other, found}, after).repeats = need.total();
  return entry->second = with(state, {{}, number(Counter::kDone)});
}

}  // namespace retex::parser::snepslog
