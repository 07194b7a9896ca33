#include "rete/demand/tense.h"

#include <algorithm>

#include "rete/demand/recall.h"
#include "rete/demand/stated.h"
#include "rete/program/items.h"

namespace retex::rete {
namespace {

/// It never matches, so it puts no relation on a cycle.
CheckedRule askingRule(const std::string& relation, std::size_t arity) {
  static const Prefixes kNoPrefixes;
  const Place place{std::make_shared<Source>(Source{"<history>", {}})};
  Rule rule = recallRule(relation, arity, place);
  rule.body[0].name = "nothing of " + relation;
  return {.origin = std::make_shared<Origin>(Origin{"history", place}),
          .identity = "history of " + relation,
          .body = std::move(rule.body),
          .head = std::move(rule.head),
          .prefixes = &kNoPrefixes,
          .backward = true};
}

}  // namespace

void stateGivenFacts(const Schema& schema, std::span<CheckedRule> rules, Demand& demand) {
  Variables relations;
  for (const auto& [name, onDemand] : demand.relations) {
    if (std::ranges::count(demand.mirrored, name, &Step::name) != 0) continue;
    const std::size_t arity = name.empty() ? 3 : schema.find(name)->columns.size();
    demand.mirrored.push_back(pattern(name, std::vector(arity, Expr::named({}))));
    // The stated copy of an item overrides its rules, so they must all run again.
    if (!isItem(schema, name)) relations.insert(name);
  }
  stateEagerHeads(relations, rules, demand);
}

void turnToThePast(const CompileContext& context, std::vector<CheckedRule>& rules, Policies& policies) {
  const Givers givers(context, rules, policies);
  Variables items;
  for (const Giver& giver : givers.all()) {
    if (isItem(context.schema, giver.head->name)) items.insert(giver.head->name);
  }
  std::vector<CheckedRule> kept;
  for (const CheckedRule& rule : rules) {
    if (rule.kind != RuleKind::Plain) continue;
    std::vector<Step> heads;
    std::ranges::copy_if(rule.head, std::back_inserter(heads),
                         [&](const Step& head) { return givers.isOnDemand(head) || items.contains(head.name); });
    if (!heads.empty()) kept.emplace_back(rule).head = std::move(heads);
  }
  kept.push_back(askingRule({}, 3));
  for (const auto& [name, declaration] : context.schema.declarations()) {
    if (!declaration.external) kept.push_back(askingRule(name, declaration.columns.size()));
  }
  rules = std::move(kept);
  policies.byRelation.clear();
  policies.otherwise = MemoPolicy::None;
}

}  // namespace retex::rete
