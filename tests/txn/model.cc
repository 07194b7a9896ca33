#include "tests/txn/model.h"

#include <numeric>
#include <optional>

namespace retex::test::model {
namespace {

using Kind = Step::Kind;

std::string argumentText(Argument argument, bool inTriple = false) {
  if (argument < 0) return "?v" + std::to_string(-argument);
  return inTriple ? "<urn:" + std::to_string(argument) + ">" : std::to_string(argument);
}

std::string argumentsText(const Atom& atom) {
  const bool triple = atom.relation == "t";
  std::string joined;
  for (const Argument argument : atom.arguments) {
    joined += (joined.empty() ? "" : (triple ? " " : ", ")) + argumentText(argument, triple);
  }
  return joined;
}

std::string stepText(const Step& step) {
  const std::string atom = text(step.atom);
  const std::string result = argumentText(step.result) + ", ";
  const std::string aggregated = result + argumentText(step.value) + ", " + atom + ")";
  const std::map<Kind, std::string> texts{
      {Kind::Absent, step.atom.relation == "t" ? "noValue" + atom : "noValue(" + atom + ")"},
      {Kind::Count, "countOf(" + result + atom + ")"},
      {Kind::Sum, "sumOf(" + aggregated},
      {Kind::Min, "minOf(" + aggregated},
      {Kind::Max, "maxOf(" + aggregated},
      {Kind::Insert, "ins:" + atom},
      {Kind::Delete, "del:" + atom}};
  return texts.contains(step.kind) ? texts.at(step.kind) : atom;
}

std::optional<Bindings> unified(const std::vector<Argument>& pattern, const std::vector<int>& values,
                                Bindings bindings) {
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const int wanted = pattern[at] >= 0 ? pattern[at] : bindings.try_emplace(pattern[at], values[at]).first->second;
    if (wanted != values[at]) return std::nullopt;
  }
  return bindings;
}

std::vector<Bindings> matches(const Atom& pattern, const Facts& facts, const Bindings& bindings) {
  std::vector<Bindings> found;
  for (auto fact = facts.lower_bound({pattern.relation, {}}); fact != facts.end() && fact->relation == pattern.relation;
       ++fact) {
    if (auto extended = unified(pattern.arguments, fact->arguments, bindings)) found.push_back(*extended);
  }
  return found;
}

std::optional<int> aggregated(const Step& step, const std::vector<Bindings>& found) {
  std::multiset<int> values;
  for (const Bindings& match : found) values.insert(step.kind == Kind::Count ? 1 : match.at(step.value));
  if (step.kind == Kind::Count || step.kind == Kind::Sum) return std::accumulate(values.begin(), values.end(), 0);
  if (values.empty()) return std::nullopt;
  return step.kind == Kind::Min ? *values.begin() : *values.rbegin();
}

}  // namespace

Atom Atom::with(const Bindings& bindings) const {
  Atom atom = *this;
  for (Argument& argument : atom.arguments) argument = bindings.contains(argument) ? bindings.at(argument) : argument;
  return atom;
}

std::string text(const Atom& atom) {
  return (atom.relation == "t" ? "" : atom.relation) + "(" + argumentsText(atom) + ")";
}

std::string text(const Rule& rule) {
  std::string body;
  for (const Step& step : rule.body) body += (body.empty() ? "" : (rule.serial ? " & " : ", ")) + stepText(step);
  if (rule.backward) return "[" + rule.name + ": " + text(rule.head) + " <- " + body + "]\n";
  return "[" + rule.name + ": " + body + " -> " + text(rule.head) + "]\n";
}

std::string factLine(const Atom& fact) { return fact.relation == "t" ? argumentsText(fact) + " ." : text(fact) + "."; }

Lines factLines(const Facts& facts) {
  Lines lines;
  for (const Atom& fact : facts) lines.insert(factLine(fact));
  return lines;
}

std::vector<Bindings> solve(const Step& step, const Facts& facts, const Bindings& bindings) {
  const auto onlyIf = [&](bool passes) { return passes ? std::vector{bindings} : std::vector<Bindings>(); };
  const auto binding = [&](Argument variable, std::optional<int> value) {
    const auto extended = value ? unified({variable}, {*value}, bindings) : std::nullopt;
    return extended ? std::vector{*extended} : std::vector<Bindings>();
  };
  const std::vector<int> values = step.atom.with(bindings).arguments;
  switch (step.kind) {
    case Kind::Match:
      return matches(step.atom, facts, bindings);
    case Kind::Absent:
      return onlyIf(matches(step.atom, facts, bindings).empty());
    case Kind::Less:
      return onlyIf(values[0] < values[1]);
    case Kind::Differ:
      return onlyIf(values[0] != values[1]);
    case Kind::AddOne:
      return binding(step.atom.arguments[1], values[0] + 1);
    default:
      return binding(step.result, aggregated(step, matches(step.atom, facts, bindings)));
  }
}

std::vector<Bindings> solve(const std::vector<Step>& body, const Facts& facts) {
  std::vector<Bindings> all(1);
  for (const Step& step : body) {
    std::vector<Bindings> next;
    for (const Bindings& bindings : all) std::ranges::move(solve(step, facts, bindings), std::back_inserter(next));
    all = std::move(next);
  }
  return all;
}

Facts closure(const std::vector<Rule>& rules, Facts facts) {
  std::set<int> strata;
  for (const Rule& rule : rules) strata.insert(rule.stratum);
  for (const int stratum : strata) {
    for (std::size_t size = ~std::size_t{0}; std::exchange(size, facts.size()) != facts.size();) {
      for (const Rule& rule : rules) {
        if (rule.serial || rule.stratum != stratum) continue;
        for (const Bindings& bindings : solve(rule.body, facts)) facts.insert(rule.head.with(bindings));
      }
    }
  }
  return facts;
}

Argument RuleMaker::known() { return bound_.empty() || dice_.chance(15) ? dice_.below(values_) : dice_.pick(bound_); }

Atom RuleMaker::ground(std::string relation, std::size_t arity) {
  Atom atom{std::move(relation), {}};
  while (atom.arguments.size() < arity) atom.arguments.push_back(known());
  return atom;
}

void RuleMaker::match(std::string relation, std::size_t arity) {
  Atom atom{std::move(relation), {}};
  while (atom.arguments.size() < arity) {
    atom.arguments.push_back(dice_.chance(bound_.size() < 2 ? 75 : 35) ? bound_.emplace_back(fresh()) : known());
  }
  rule.body.push_back({Kind::Match, atom});
}

Atom RuleMaker::withLocals(std::string relation, std::size_t arity) {
  Atom atom = ground(std::move(relation), arity);
  for (Argument& argument : atom.arguments) argument = dice_.chance(25) ? fresh() : argument;
  return atom;
}

void RuleMaker::negate(std::string relation, std::size_t arity) {
  rule.body.push_back({Kind::Absent, withLocals(std::move(relation), arity)});
}

void RuleMaker::aggregate(std::string relation, std::size_t arity) {
  Step step{dice_.pick(std::vector{Kind::Count, Kind::Sum, Kind::Min, Kind::Max}),
            withLocals(std::move(relation), arity)};
  step.value = step.atom.arguments[dice_.below(arity)] = fresh();
  step.result = bound_.emplace_back(fresh());
  rule.body.push_back(step);
  rule.body.push_back({Kind::Less, {"lessThan", {step.result, values_ + 1}}});
}

void RuleMaker::builtin() {
  if (dice_.chance(40)) {
    const Atom next{"addOne", {known(), fresh()}};
    rule.body.push_back({Kind::AddOne, next});
    rule.body.push_back({Kind::Less, {"lessThan", {bound_.emplace_back(next.arguments[1]), values_}}});
  } else if (dice_.chance(50)) {
    rule.body.push_back({Kind::Less, ground("lessThan", 2)});
  } else {
    rule.body.push_back({Kind::Differ, ground("notEqual", 2)});
  }
}

Atom randomFact(Dice& dice, std::string relation, std::size_t arity, int values) {
  return RuleMaker(dice, values).ground(std::move(relation), arity);
}

}  // namespace retex::test::model
