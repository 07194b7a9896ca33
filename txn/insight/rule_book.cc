#include "txn/insight/rule_book.h"

#include <algorithm>
#include <cctype>
#include <sstream>

#include "rete/compile/order.h"
#include "rete/compile/own_functors.h"
#include "rete/demand/call_order.h"
#include "rete/demand/recall.h"
#include "rete/demand/stated.h"
#include "rete/program/items.h"
#include "rete/program/steps.h"
#include "txn/instances/conditions.h"

namespace retex::txn {
namespace {

std::string onOneLine(const rete::Origin& origin) {
  constexpr std::size_t kLongest = 300;
  std::istringstream words(origin.place.source->text.substr(origin.place.offset, origin.length));
  std::string line;
  for (std::string word; words >> word;) {
    if (line.size() > kLongest) return line + " ...";
    std::ranges::replace_if(
        word, [](unsigned char letter) { return std::iscntrl(letter) != 0; }, '?');
    line.append(line.empty() ? "" : " ").append(word);
  }
  if (line.ends_with('.')) line.pop_back();
  return line;
}

}  // namespace

RuleBook::RuleBook(Instances& instances, const rete::Compiled& compiled)
    : world_(instances.world), compiled_(compiled) {
  std::map<std::string_view, const rete::CheckedRule*> granting;
  for (const Script& script : instances.scripts().all()) {
    if (script.rule->kind == rete::RuleKind::Default) {
      granting[script.rule->head[0].name] = script.rule;
    } else {
      addGivers(script, nullptr);
    }
  }
  for (const rete::CheckedRule& rule : compiled.plainRules) {
    if (rete::isRecall(rule)) continue;
    const auto found = rule.body.empty() ? granting.end() : granting.find(rule.body.back().name);
    addPlain(rule, found == granting.end() ? nullptr : found->second);
  }
  for (auto& [relation, givers] : givers_) {
    std::ranges::stable_sort(givers, {}, [](const Giver& giver) { return giver.script->rule->shown; });
  }
}

void RuleBook::addPlain(const rete::CheckedRule& rule, const rete::CheckedRule* granting) {
  std::vector<rete::Step>& body = bodies_.emplace_back();
  for (std::size_t at = 0; at < rule.body.size(); ++at) {
    const bool isTime = rule.body[at].kind == rete::Step::Kind::Now && !rule.backward;
    body.push_back(isTime ? withStoredTime(compiled_, rule.body[at], rule.nodes[at], rete::boundBy(body))
                          : rule.body[at]);
  }
  rete::readStatedTriples(body);
  ActionWriter writer(world_);
  Script& script = scripts_.emplace_back(Script{.rule = &rule});
  script.steps = writer.actions(granting == nullptr ? body : granting->body);
  script.head = writer.actions(rule.head);
  for (Action& head : script.head) {
    if (head.kind == rete::Step::Kind::Contribute)
      head.relation = world_.store.relation(head.step->name, head.operands.size());
  }
  const auto* standIns = granting == nullptr ? nullptr : &standIns_.emplace_back(writer.actions(body));
  script.variables = writer.variables();
  script.firstTransition = script.steps.size();
  addGivers(script, standIns);
}

void RuleBook::addGivers(const Script& script, const std::vector<Action>* standIns) {
  for (const Action& step : script.steps) {
    if (step.kind == rete::Step::Kind::Insert) givers_[step.relation].push_back({&script, &step});
  }
  for (const Action& head : script.head) {
    if (head.kind == rete::Step::Kind::Remove) removers_[head.relation].push_back({&script, &head});
    if (head.kind != rete::Step::Kind::Match && head.kind != rete::Step::Kind::Contribute) continue;
    givers_[head.relation].push_back({&script, &head, standIns});
  }
}

std::optional<Values> RuleBook::bindingsFor(const Giver& giver, Tuple pattern) const {
  Values bindings(giver.script->variables.size());
  std::vector<std::uint32_t> bound;
  const auto fits = [&](const Operand& operand, Term value) {
    return !value || unify({&operand, 1}, {&value, 1}, bindings, bound);
  };
  if (!std::ranges::equal(giver.fact->operands, pattern, fits)) return std::nullopt;
  // The compiler's own steps build the head from the rule's variables, so they are run backwards.
  const std::vector<Action>& steps = giver.script->steps;
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    const std::span<const Operand> operands = step->operands;
    const Term result =
        step->kind == rete::Step::Kind::Compute && !operands.empty() ? operands.back().in(bindings) : Term();
    if (!result) continue;
    if (rete::isConforming(*step->step) && !fits(operands[operands.size() - 2], result)) return std::nullopt;
    if (rete::isPacking(*step->step) &&
        (world_.terms.kind(result) != rete::TermKind::Compound ||
         !fits(operands[0], world_.terms.compoundName(result)) ||
         !std::ranges::equal(operands.subspan(1, operands.size() - 2), world_.terms.arguments(result), fits))) {
      return std::nullopt;
    }
  }
  return bindings;
}

bool RuleBook::isItem(rete::Relation relation) const { return rete::isItem(compiled_.schema, nameOf(relation)); }

bool RuleBook::isProposition(rete::Relation relation) const {
  const rete::Declaration* declaration = compiled_.schema.find(nameOf(relation));
  return declaration != nullptr && declaration->logical;
}

rete::Place RuleBook::statementOf(FactRef fact) {
  rete::Table& table = world_.store.table(fact.table);
  const auto [entry, isNew] = statements_.try_emplace(&table);
  for (const auto& program : std::span(compiled_.programs).first(isNew ? compiled_.programs.size() : 0)) {
    for (const rete::StatedFacts& facts : program->facts) {
      const rete::Declaration* declaration = compiled_.schema.find(facts.relation);
      if (declaration == nullptr || declaration->name != table.name()) continue;
      for (std::size_t at = 0; at < facts.offsets.size(); ++at) {
        entry->second.try_emplace(table.find(facts.at(at).data()), &facts, facts.offsets[at]);
      }
    }
  }
  const auto found = entry->second.find(fact.row);
  return found == entry->second.end() ? rete::Place() : rete::Place{found->second.first->source, found->second.second};
}

/// The rules of one formula give a variable the same name.
std::vector<std::pair<rete::Relation, Values>> RuleBook::patternsBehind(const Action& link, const Script& script,
                                                                        const Values& bindings) {
  const auto valueOf = [&](const rete::Expr& argument) {
    const auto slot = std::ranges::find(script.variables, argument.variable);
    if (!argument.isVariable()) return argument.term;
    return slot == script.variables.end() ? Term() : bindings[slot - script.variables.begin()];
  };
  std::vector<std::pair<rete::Relation, Values>> patterns;
  std::vector<rete::Relation> links{link.relation};
  for (std::size_t at = 0; at < links.size(); ++at) {
    for (const Giver& giver : giversOf(links[at])) {
      for (const Action& step : giver.script->steps) {
        if (&giver.script->origin() != &script.origin() || step.kind != rete::Step::Kind::Match) continue;
        if (isLink(step) && std::ranges::count(links, step.relation) == 0) links.push_back(step.relation);
        if (!isWritten(step)) continue;
        Values& pattern = patterns.emplace_back(step.relation, Values()).second;
        std::ranges::transform(step.step->arguments, std::back_inserter(pattern), valueOf);
      }
    }
  }
  return patterns;
}

const Script& RuleBook::runnable(const Script& script, const Values& bindings) {
  const auto needsArguments = [this](const rete::Step& step) {
    const auto found = compiled_.onDemand.find(step.name);
    return step.kind == rete::Step::Kind::Match && found != compiled_.onDemand.end() && !found->second.listable;
  };
  const rete::CheckedRule& rule = *script.rule;
  const bool asksNeedy = std::ranges::any_of(rule.body, needsArguments);
  if (rule.kind != rete::RuleKind::Plain || (!rule.backward && !asksNeedy)) return script;
  rete::CallOrder::Choices choices{.ofRule = rete::variablesOfRule(rule.body, rule.head)};
  if (asksNeedy) choices.needsArguments = needsArguments;
  for (std::size_t slot = 0; slot < bindings.size(); ++slot) {
    if (bindings[slot]) choices.given.insert(script.variables[slot]);
  }
  const auto [entry, isNew] = reordered_.try_emplace({&script, choices.given}, script);
  if (!isNew) return entry->second;

  std::vector<rete::Step> written;
  for (const Action& action : script.steps) written.push_back(*action.step);
  std::vector<rete::Step>& body = bodies_.emplace_back(rete::CallOrder(written, choices).steps);
  entry->second.firstTransition = body.size();
  for (const rete::Step& step : body) {
    const std::string text = rete::print(world_.terms, step);
    written.erase(std::ranges::find(written, text, [this](const auto& one) { return rete::print(world_.terms, one); }));
  }
  std::ranges::move(written, std::back_inserter(body));
  entry->second.steps = ActionWriter(world_, script.variables).actions(body);
  return entry->second;
}

void RuleBook::attribute(Explanation::Node& node, const Script& script, const Action* step,
                         const Values& bindings) const {
  const rete::Place& place = step != nullptr && step->step->place.source ? step->step->place : script.origin().place;
  node.rule = script.origin().name;
  node.file = place.source->name;
  node.line = place.line();
  if (!script.head.empty() && script.rule->backward && script.origin().length != 0 &&
      (isLink(script.head[0]) || isProposition(script.head[0].relation))) {
    node.formula = onOneLine(script.origin());
  }
  for (std::size_t slot = 0; slot < bindings.size(); ++slot) {
    if (!bindings[slot] || rete::isHidden(script.variables[slot])) continue;
    node.bindings.emplace_back(script.variables[slot], txn::show(world_.terms, bindings[slot], prefixes()));
  }
}

}  // namespace retex::txn
