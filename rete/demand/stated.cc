#include "rete/demand/stated.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/demand/names.h"

namespace retex::rete {

void addOverrides(const Schema& schema, std::span<const CheckedRule> rules, Demand& demand) {
  std::map<std::string_view, const Step*> first;
  for (const CheckedRule& rule : rules) {
    for (const Step& head : rule.head) {
      if (head.kind != Step::Kind::Contribute) continue;
      const auto [entry, isNew] = first.try_emplace(head.name, &head);
      if (const Step& other = *entry->second; other.aggregate != head.aggregate) {
        throw Error(head.place.error(fmt::format("'{}' has another aggregator at {}:{}", head.name,
                                                 other.place.source->name, other.place.line())));
      }
      if (!isNew || schema.find(head.name) == nullptr) continue;
      Step given = pattern(head.name, {}, head.place);
      for (std::size_t at = 0; at < head.arguments.size(); ++at) {
        given.arguments.push_back(Expr::named(fmt::format("?{}", at + 1)));
      }
      demand.mirrored.push_back(given);
      Step veto = head;
      veto.arguments = given.arguments;
      veto.arguments.back() = Expr::constant({});
      given.name = statedOf(head.name);
      demand.rules.push_back({.origin = rule.origin,
                              .identity = "override of " + head.name,
                              .body = {std::move(given)},
                              .head = {std::move(veto)},
                              .prefixes = rule.prefixes,
                              .essential = false});
    }
  }
}

void stateEagerHeads(const Variables& relations, std::span<CheckedRule> rules, Demand& demand) {
  const auto isStated = [&](const Step& head) { return relations.contains(head.name); };
  std::vector<CheckedRule> copies;
  for (CheckedRule& rule : rules) {
    if (rule.kind != RuleKind::Plain || rule.replaced) continue;
    if (!relations.contains("") && std::ranges::none_of(rule.head, isStated)) continue;
    copies.push_back(rule);
    rule.replaced = true;
  }
  demand.rules.insert(demand.rules.begin(), copies.begin(), copies.end());
  demand.shown += copies.size();
  for (CheckedRule& rule : demand.rules) {
    for (std::size_t at = 0, count = rule.head.size(); at < count && rule.essential && !rule.backward; ++at) {
      if (isStated(rule.head[at])) rule.head.push_back(pattern(statedOf(rule.head[at].name), rule.head[at].arguments));
    }
  }
}

void readStatedTriples(std::vector<Step>& steps) {
  for (Step& step : steps) {
    if (step.stated) step.name = statedOf({});
    readStatedTriples(step.body);
  }
}

void separateStatedTriples(std::span<CheckedRule> rules, Demand& demand) {
  if (std::ranges::none_of(rules, &CheckedRule::hybrid)) return;
  demand.mirrored.push_back(pattern({}, std::vector(3, Expr::named({}))));
  stateEagerHeads({""}, rules, demand);
  for (CheckedRule& rule : demand.rules) readStatedTriples(rule.body);
}

}  // namespace retex::rete
