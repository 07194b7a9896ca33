#include "parser/snepslog/atoms.h"

#include <fmt/core.h>

#include "rete/demand/recall.h"
#include "rete/terms/propositions.h"
#include "rete/terms/vocabulary.h"

namespace retex::parser::snepslog {
namespace {

using rete::ColumnType;
using rete::Expr;

/// Each pair of them takes a step, and more would pass the length of a rule.
constexpr std::size_t kMostMatchedMembers = 31;

bool isSet(const rete::Terms& terms, const Expr& expr) {
  if (expr.kind == Expr::Kind::Compound) return terms.text(expr.term) == rete::kSetName;
  return terms.isCompound(expr.term, rete::kSetName);
}

void adopt(Wff& atom, const rete::Declaration& predicate) {
  if (const std::size_t count = predicate.columns.size(); count != atom.arguments.size()) {
    const rete::Place& first = predicate.place;
    throw Error(
        atom.place.error(fmt::format("'{}' has {} argument{} at {}:{}, but {} here", predicate.name, count,
                                     count == 1 ? "" : "s", first.source->name, first.line(), atom.arguments.size())));
  }
  atom.predicate = predicate.name;
}

}  // namespace

void declarePredicates(const rete::Terms& terms, Wff& wff, rete::Schema& schema) {
  for (Wff& part : wff.parts) declarePredicates(terms, part, schema);
  if (wff.kind != Wff::Kind::Atom) return;
  const rete::Declaration* known = schema.find(wff.predicate);
  if (known != nullptr) adopt(wff, *known);
  const auto isOneSet = [&](const Expr& expr) { return isSet(terms, expr); };
  if (known != nullptr && std::ranges::none_of(wff.arguments, isOneSet)) return;
  rete::Declaration predicate{.name = wff.predicate, .place = wff.place, .logical = true};
  for (const Expr& argument : wff.arguments) {
    predicate.columns.push_back(
        {fmt::format("a{}", predicate.columns.size() + 1), isOneSet(argument) ? ColumnType::Names : ColumnType::Name});
  }
  schema.declare(predicate);
  predicate.name = rete::negationOf(predicate.name);
  schema.declare(predicate);
}

void findPredicates(Wff& wff, const rete::Schema& schema) {
  for (Wff& part : wff.parts) findPredicates(part, schema);
  if (wff.kind != Wff::Kind::Atom) return;
  const rete::Declaration* known = schema.find(wff.predicate);
  if (known != nullptr && known->logical) return adopt(wff, *known);
  std::vector<std::string> names;
  for (const auto& [name, declaration] : schema.declarations()) {
    if (declaration.logical && !rete::isNegation(name)) names.push_back(name);
  }
  throw Error(
      wff.place.error(fmt::format("unknown predicate '{}'{}", wff.predicate, rete::suggestion(wff.predicate, names))));
}

std::string relationOf(const Wff& atom, bool truth) {
  return truth ? atom.predicate : rete::negationOf(atom.predicate);
}

rete::Step callOf(std::string name, std::vector<Expr> arguments, rete::Step::Kind kind) {
  return {.kind = kind, .name = std::move(name), .arguments = std::move(arguments)};
}

Expr Atoms::fresh() { return Expr::named(fmt::format("?set {}", ++freshCount_)); }

std::vector<Expr> Atoms::membersOf(const Expr& expr) const {
  if (expr.kind == Expr::Kind::Compound) return expr.arguments;
  std::vector<Expr> members;
  for (const rete::Term member : terms_.arguments(expr.term)) members.push_back(Expr::constant(member));
  return members;
}

Steps Atoms::condition(const Wff& atom, bool truth) {
  Steps steps{rete::pattern(relationOf(atom, truth), atom.arguments, atom.place)};
  const std::vector<rete::Column>& columns = schema_.find(atom.predicate)->columns;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const Expr& argument = atom.arguments[at];
    if (argument.isVariable() && columns[at].type == ColumnType::Names) steps.push_back(callOf("no set", {argument}));
    // Reduction gives the sets that a question names, if its column has any.
    if (!isSet(terms_, argument) || (argument.kind == Expr::Kind::Constant && columns[at].type == ColumnType::Names))
      continue;
    const Expr set = steps[0].arguments[at] = fresh();
    steps.push_back(callOf("is set", {set}));
    std::vector<Expr> members = membersOf(argument);
    if (members.size() > kMostMatchedMembers) {
      throw Error(
          atom.place.error(fmt::format("a set with variables can have at most {} members", kMostMatchedMembers)));
    }
    for (std::size_t member = 0; member < members.size(); ++member) {
      steps.push_back(callOf("each item", {set, members[member]}, rete::Step::Kind::Each));
      for (std::size_t other = 0; other < member; ++other)
        steps.push_back(callOf("distinct members", {members[other], members[member]}));
    }
    members.push_back(set);
    if (!truth) steps.push_back(callOf("set of", std::move(members)));  // What is false of a set may be true of a part.
  }
  return steps;
}

std::vector<Expr> Atoms::build(std::vector<Expr> arguments, Steps& body, bool limited) {
  for (Expr& argument : arguments) {
    if (argument.kind != Expr::Kind::Compound) continue;
    if (isSet(terms_, argument)) {
      std::vector<Expr> members = build(argument.arguments, body, limited);
      members.push_back(argument = fresh());
      body.push_back(callOf("set of", std::move(members)));
    } else if (limited) {
      body.push_back(callOf("within depth", {argument}));
    }
  }
  return arguments;
}

void Atoms::addRulesOf(const rete::Declaration& relation, std::vector<rete::Rule>& rules) {
  const rete::Step fact =
      rules.emplace_back(rete::recallRule(relation.name, relation.columns.size(), relation.place)).head[0];
  const auto add = [&](Steps body) {
    rules.push_back(
        {.name = "reduction", .body = std::move(body), .head = {fact}, .backward = true, .place = relation.place});
  };
  for (std::size_t at = 0; at < relation.columns.size() && !rete::isNegation(relation.name); ++at) {
    if (relation.columns[at].type != ColumnType::Names) continue;
    const Expr& part = fact.arguments[at];
    rete::Step whole = fact;
    const Expr set = whole.arguments[at] = fresh();
    add({whole, callOf("is set", {set}), callOf("each item", {set, part}, rete::Step::Kind::Each)});
    add({callOf("bound", {part}), callOf("is set", {part}), whole, callOf("part of", {part, set})});
  }
}

}  // namespace retex::parser::snepslog
