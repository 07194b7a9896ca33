#include "txn/engine/intake.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "parser/jena/rules.h"
#include "rete/program/items.h"
#include "rete/terms/print.h"

namespace retex::txn {

using Kind = Batch::Change::Kind;
using parser::Expect;

const parser::ParsedFact& Intake::read(const FactInput& input, Expect expect) {
  const rete::Schema& schema = rules_.compiled().schema;
  if (const auto* line = std::get_if<FactLine>(&input)) {
    parser::parseFactLine(world_.terms, schema, *line, expect, fact_);
    return fact_;
  }
  const auto& fact = std::get<Fact>(input);
  fact_.relation = fact.relation;
  fact_.arguments.clear();
  for (const Value& value : fact.arguments) fact_.arguments.push_back(world_.terms.intern(value));
  if (fact.relation.empty() && expect != Expect::Call) {
    if (fact.arguments.size() != 3) throw Error(fmt::format("a triple has 3 terms, not {}", fact.arguments.size()));
    return fact_;
  }
  if (const rete::Declaration* known = schema.hasPredicates() ? schema.find(fact.relation) : nullptr)
    fact_.relation = known->name;
  const rete::Declaration* asked = expect == Expect::Question ? rete::findItem(schema, fact.relation) : nullptr;
  if (asked != nullptr && asked->columns.size() == fact.arguments.size() + 1) fact_.arguments.emplace_back();
  const auto misfit = expect == Expect::Call ? schema.conformCall(world_.terms, fact.relation, fact_.arguments)
                                             : schema.conformFact(world_.terms, fact.relation, fact_.arguments);
  if (misfit) throw Error(misfit->message);
  return fact_;
}

const parser::FactBlock* Intake::readPlain(const FactInput& input) {
  const auto* line = std::get_if<FactLine>(&input);
  return line == nullptr ? nullptr : plain_.read(world_.terms, rules_.compiled().schema, *line);
}

std::string Intake::print(std::string_view relation, Tuple values) const {
  std::string line;
  rete::appendFact(line, world_.terms, rules_.compiled().schema.find(relation), relation, values);
  return line;
}

const parser::ParsedFact& Intake::readQuestion(const FactInput& input) {
  const auto* given = std::get_if<FactLine>(&input);
  if (given == nullptr) return read(input, Expect::Question);
  FactLine line = *given;
  line.line.erase(line.line.find_last_not_of(" \t\r\n") + 1);
  const std::string written = line.line.substr(std::min(line.offset, line.line.size()));
  if (!line.line.ends_with('.')) line.line += line.line.ends_with(')') ? "." : " .";
  try {
    return read(line, Expect::Question);
  } catch (const Error&) {
    if (!written.starts_with('(') && written.find(':') == std::string::npos) throw;
  }
  const rete::Rule goal = parser::parseGoal(world_.terms, written, rules_.compiled().prefixes);
  const rete::Step& step = goal.body[0];
  Fact fact{step.name};
  for (const rete::Expr& argument : step.arguments) {
    if (argument.kind != rete::Expr::Kind::Constant)
      throw Error(argument.place.error("a fact has no variables; 'retex query' answers patterns"));
    fact.arguments.push_back(world_.terms.toValue(argument.term));
  }
  if (goal.body.size() > 1 || (step.kind != rete::Step::Kind::Match && step.kind != rete::Step::Kind::Named)) {
    throw Error(goal.place.error("expected one fact"));
  }
  return read(fact, Expect::Question);
}

Notice Intake::notice(const Batch::Change& change) {
  const parser::ParsedFact& call = read(change.fact, Expect::Call);
  return {change.kind == Kind::Revoke ? Notice::Kind::Revoked : Notice::Kind::Allowed,
          world_.terms.compound(world_.terms.string(call.relation), call.arguments), change.application};
}

FactRef Intake::find(const FactInput& input) {
  const parser::ParsedFact& fact = read(input, Expect::Fact);
  return world_.store.find(world_.store.relation(fact.relation, fact.arguments.size()), fact.arguments);
}

void Intake::apply(const Batch& batch, Commit& report) {
  PushedItems items(world_.store, rules_.compiled());
  for (const Batch::Change& change : batch.changes()) {
    if (change.kind == Kind::Push) {
      if (const parser::FactBlock* block = readPlain(change.fact)) {
        pushBlock(*block, items, change, report);
        continue;
      }
      const parser::ParsedFact& fact = read(change.fact, Expect::Fact);
      push(fact.relation, fact.arguments, items, change, report);
    } else if (change.kind == Kind::Withdraw) {
      withdraw(change, report);
    } else if (change.kind == Kind::Revoke || change.kind == Kind::Allow) {
      notice(change);  // Only checked here. The scheduler has heard it already.
    } else if (change.kind == Kind::Settle) {
      read(change.fact, Expect::Fact);  // A faulty line refuses the commit before any call is made.
    } else if (change.kind == Kind::Load && !changesRules(change)) {
      load(change, items, report);
    }
  }
}

void Intake::load(const Batch::Change& change, PushedItems& items, Commit& report) {
  const rete::Schema& schema = rules_.compiled().schema;
  // Linear rules may make terms as they take a fact, which no other thread may then be looking up.
  const bool hasLinear = std::ranges::any_of(
      schema.declarations(), [](const auto& named) { return named.second.use == rete::Declaration::Use::Linear; });
  parser::readDataBlocks(
      world_.terms, schema, change.name,
      [&](const parser::FactBlock& block) { pushBlock(block, items, change, report); }, change.files.get(),
      hasLinear ? nullptr : &world_.threads);
}

void Intake::pushBlock(const parser::FactBlock& block, PushedItems& items, const Batch::Change& change,
                       Commit& report) {
  world_.budget.tick(block.facts.size());
  tables_.clear();
  const rete::Declaration* named = nullptr;
  rete::Table* namedTable = nullptr;
  for (const parser::FactBlock::Fact& fact : block.facts) {
    const Tuple values = block.argumentsOf(fact);
    if (fact.relation != nullptr && std::exchange(named, fact.relation) != fact.relation) {
      namedTable = world_.store.relation(named->name, values.size());
    }
    tables_.push_back(fact.relation != nullptr ? namedTable : &world_.store.predicateTable(values[1]));
    tables_.back()->rowSet().prepare(values.data());
  }
  for (std::size_t at = 0; at < tables_.size(); ++at) {
    const rete::Declaration* declaration = block.facts[at].relation;
    const Tuple values = block.argumentsOf(block.facts[at]);
    rete::Table& table = *tables_[at];
    if (declaration == nullptr) {
      const std::array pair{values[0], values[2]};
      pushRow({table.id(), table.internLikelyNew(pair.data())}, false, values, items, change, report);
    } else if (declaration->valued || declaration->use == rete::Declaration::Use::Linear) {
      push(declaration->name, values, items, change, report);
    } else {
      pushRow({table.id(), table.internLikelyNew(values.data())}, false, values, items, change, report);
    }
  }
}

void Intake::push(std::string_view relation, Tuple values, PushedItems& items, const Batch::Change& change,
                  Commit& report) {
  world_.budget.tick();
  LinearRules& linear = scheduler_.instances().linear;
  const rete::Relation table = world_.store.relation(relation, values.size());
  if (linear.isLinear(table)) return linear.push(table, values);
  const FactRef fact = world_.store.intern(table, values);
  pushRow(fact, items.isItem(table), values, items, change, report);
}

void Intake::pushRow(FactRef fact, bool isItem, Tuple values, PushedItems& items, const Batch::Change& change,
                     Commit& report) {
  Ledger& ledger = scheduler_.instances().ledger;
  const std::string& relation = world_.store.table(fact.table).name();
  if (ledger.push(fact)) {
    if (!isItem) return;
    for (const auto& [rival, inThisCommit] : items.noteAndFindRivals(fact)) {
      ledger.withdraw(rival);
      if (!inThisCommit) continue;
      warn(change,
           fmt::format("one commit gives an item two values: {} replaces {}", print(relation, values),
                       print(relation, view(world_.store.read(rival)))),
           report);
    }
    return;
  }
  warn(change,
       fmt::format("pushing {} changes nothing: an instance of rule '{}' has taken it with del",
                   print(relation, values), ruleOf(ledger.anyTaker(fact))),
       report);
}

void Intake::withdraw(const Batch::Change& change, Commit& report) {
  if (const parser::FactBlock* block = readPlain(change.fact)) {
    fact_.relation = parser::FactBlock::nameOf(block->facts[0]);
    fact_.arguments = block->terms;
  } else {
    read(change.fact, Expect::Fact);
  }
  Instances& instances = scheduler_.instances();
  const rete::Relation relation = world_.store.relation(fact_.relation, fact_.arguments.size());
  const FactRef fact = world_.store.find(relation, fact_.arguments);
  const bool isLinear = instances.linear.isLinear(relation);
  if (isLinear ? instances.linear.withdraw(relation, fact_.arguments) : fact && instances.ledger.withdraw(fact)) return;
  warn(change,
       fmt::format("withdrawing {} changes nothing: {}", print(fact_.relation, fact_.arguments),
                   isLinear ? "it is not there, or has been consumed"
                            : "it was not pushed" + whyNotPushed(fact) + otherValue(relation)),
       report);
}

std::string Intake::otherValue(rete::Relation relation) const {
  if (!rete::isItem(rules_.compiled().schema, fact_.relation)) return {};
  const std::vector<FactRef> pushed = PushedItems::withKey(world_.store, relation, fact_.arguments);
  if (pushed.empty()) return {};
  return "; the pushed value is " + rete::printTerm(world_.terms, world_.store.read(pushed[0]).back());
}

std::string Intake::whyNotPushed(FactRef fact) const {
  if (!fact || !world_.store.state(fact).supported()) return {};
  const std::vector<InstanceId> suppliers = scheduler_.instances().ledger.suppliers(fact, false);
  return suppliers.empty() ? ", but is derived"
                           : fmt::format(", but comes from an instance of rule '{}'", ruleOf(suppliers.back()));
}

std::string Intake::ruleOf(InstanceId id) const { return scheduler_.instances().scriptOf(id).origin().name; }

bool Intake::settle(const Batch& batch, Commit& report) {
  bool any = false;
  for (const Batch::Change& change : batch.changes()) {
    if (change.kind != Kind::Settle) continue;
    any = true;
    if (const FactRef head = find(change.fact); head && scheduler_.settleHead(head)) continue;
    warn(change,
         fmt::format("settling {} changes nothing: no instance holds with this head",
                     print(fact_.relation, fact_.arguments)),
         report);
  }
  return any;
}

void Intake::appendNotices(const Batch& batch, std::vector<Notice>& notices) {
  for (const Batch::Change& change : batch.changes()) {
    if (change.kind != Kind::Revoke && change.kind != Kind::Allow) continue;
    try {
      notices.push_back(notice(change));
    } catch (const Error&) {
      continue;  // It names no external that is loaded, so no instance has made the call.
    }
  }
}

void Intake::warn(const Batch::Change& change, std::string message, Commit& report) {
  const auto* line = std::get_if<FactLine>(&change.fact);
  Diagnostic warning = (line == nullptr ? rete::Place() : parser::placeOf(*line)).warning(std::move(message));
  if (change.kind == Kind::Load) warning.file = change.name;
  report.warnings.push_back(std::move(warning));
}

}  // namespace retex::txn
