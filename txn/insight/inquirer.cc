#include "txn/insight/inquirer.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/program/steps.h"
#include "rete/terms/vocabulary.h"

namespace retex::txn {
namespace {

/// The row of the question in this mode. Nothing if the pattern does not give as much.
std::optional<Values> questionRow(const rete::Mode& mode, Tuple pattern) {
  Values row;
  for (std::size_t at = 0; at < mode.size(); ++at) {
    if (mode[at] == 'f') continue;
    if (!pattern[at]) return std::nullopt;
    row.push_back(pattern[at]);
  }
  return row;
}

/// The pattern of a `Match`, with those of its functors built whose parts are all known.
Values withKnownFunctors(rete::Terms& terms, const Action& match, std::span<const Action> after, Values bindings) {
  const auto isOther = [](const Action& step) { return step.kind != rete::Step::Kind::Unpack; };
  const std::span<const Action> functors(after.begin(), std::ranges::find_if(after, isOther));
  for (auto functor = functors.rbegin(); functor != functors.rend(); ++functor) {
    const Values parts = functor->in(bindings);
    if (parts[0] || !isGround(view(parts).subspan(1))) continue;
    bindings[functor->operands[0].slot] = terms.compound(parts[1], view(parts).subspan(2));
  }
  return match.in(bindings);
}

}  // namespace

Inquirer::Inquirer(World& world, const rete::Compiled& compiled, std::set<rete::Call>& wanted)
    : world_(world), compiled_(compiled), wanted_(wanted) {
  const auto note = [this](const rete::Step& step) {
    if (step.kind != rete::Step::Kind::Match || !rete::isQuestion(step.name)) return;
    const rete::Step asked = rete::askedPattern(step);
    const rete::Mode mode = step.name.substr(step.name.find(' ') + 1, asked.arguments.size());
    questions_[asked.name][mode] = world_.store.relation(step.name, step.arguments.size());
  };
  for (const rete::Clause& clause : compiled.circuit.clauses) {
    std::ranges::for_each(clause.body, note);
    for (const rete::Clause::Head& head : clause.heads) note(head.fact);
  }
  exact_ = std::ranges::any_of(compiled.plainRules,
                               [](const rete::CheckedRule& rule) { return !rule.given.empty() || !rule.open.empty(); });
}

FactRef Inquirer::put(rete::Relation relation, Tuple pattern) {
  if (compiled_.onDemand.empty()) return {};
  const std::string name(nameOf(relation));
  if (!compiled_.onDemand.contains(name) || rete::isHidden(name)) return {};
  rete::Mode mode = rete::fullMode(compiled_.schema, rete::pattern(name, std::vector<rete::Expr>(pattern.size())));
  for (std::size_t at = 0; at < mode.size(); ++at) mode[at] = pattern[at] ? mode[at] : 'f';
  FactRef question;
  for (const auto& [known, table] : questions_[name]) {
    const std::optional<Values> row = exact_ && known != mode ? std::nullopt : questionRow(known, pattern);
    if (!row) continue;
    if (world_.store.visible(world_.store.find(table, view(*row)))) return {};
    if (known == mode) question = world_.store.intern(table, view(*row));
  }
  if (!question) {
    wanted_.insert({name, mode});
    complete_ = false;
    return {};
  }
  world_.evaluator.wakeAll();
  world_.evaluator.addSupport(question, 1);
  world_.evaluator.propagate();
  return question;
}

void Inquirer::require(rete::Relation relation, Tuple pattern) {
  put(relation, pattern);
  world_.evaluator.checkFaults();
}

bool Inquirer::ask(rete::Relation relation, Tuple pattern) {
  const FactRef question = put(relation, pattern);
  if (!question || !world_.evaluator.hasFaults()) return true;
  world_.evaluator.addSupport(question, -1);
  world_.evaluator.propagate();
  return false;
}

bool Inquirer::ask(const Action& condition, std::span<const Action> after, const Values& bindings) {
  if (compiled_.onDemand.empty()) return true;
  if (condition.kind == rete::Step::Kind::Match) {
    return ask(condition.relation, view(withKnownFunctors(world_.terms, condition, after, bindings)));
  }
  if (condition.kind == rete::Step::Kind::ListItems) {
    return std::ranges::all_of(std::array{rete::kRdfFirst, rete::kRdfRest}, [this](std::string_view link) {
      return ask(rete::kTriples, std::array{Term(), world_.terms.iri(link), Term()});
    });
  }
  const std::span<const Action> body = condition.body;
  for (std::size_t at = 0; at < body.size(); ++at) {
    if (!ask(body[at], body.subspan(at + 1), bindings)) return false;
  }
  return true;
}

rete::Goal Inquirer::goalFor(const std::set<rete::Call>& calls) {
  const rete::Place place{std::make_shared<rete::Source>(rete::Source{"<why>", {}})};
  rete::Goal goal{.shape = "why", .query = {.rule = {.place = place}}, .parameters = {"?given 1"}};
  std::size_t count = 0;
  for (const auto& [relation, mode] : calls) {
    goal.shape += " " + rete::questionsOf(relation, mode);
    rete::Step& step = goal.query.rule.body.emplace_back(rete::pattern(relation, {}, place));
    for (const char column : mode) {
      const std::string name = column == 'b' ? goal.parameters[0] : fmt::format("?_ {}", ++count);
      step.arguments.push_back(rete::Expr::named(name, place));
    }
  }
  return goal;
}

}  // namespace retex::txn
