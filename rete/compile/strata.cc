#include "rete/compile/strata.h"

#include "rete/compile/dependencies.h"
#include "rete/compile/passes.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

Dependencies::Unit unitOf(Terms& terms, const CheckedRule& rule) {
  if (rule.kind != RuleKind::Plain) return {};
  Dependencies::Unit unit{{}, rule.head};
  for (const Step& step : rule.body) {
    for (Read& read : readsOf(terms, step)) {
      // A list is followed as it grows. Were its cells strict, any RDFS rule would put each reader in a cycle.
      read.strict = read.strict && step.kind != Step::Kind::ListItems;
      unit.reads.push_back(std::move(read));
    }
  }
  return unit;
}

std::vector<Dependencies::Unit> unitsOf(Terms& terms, std::span<const CheckedRule> rules) {
  std::vector<Dependencies::Unit> units;
  units.reserve(rules.size());
  for (const CheckedRule& rule : rules) units.push_back(unitOf(terms, rule));
  return units;
}

/// Makes `rule` grant its matches, and gives the rule that concludes from them.
CheckedRule splitOffConclusion(const CompileContext& context, CheckedRule& rule) {
  if (std::exchange(rule.backward, false)) orderSteps(context, rule);
  const Step granted = pattern("granted by " + rule.identity, variableExprs(boundBy(rule.body)), rule.origin->place);
  CheckedRule conclusion = rule;
  conclusion.identity += " conclusion";
  std::erase_if(conclusion.body, [](const Step& step) { return step.kind != Step::Kind::Match; });
  conclusion.body.push_back(granted);
  rule.head = {granted};
  rule.kind = RuleKind::Default;
  findKey(rule);
  return conclusion;
}

}  // namespace

void breakNegativeCycles(const CompileContext& context, std::vector<CheckedRule>& rules) {
  const std::vector<Dependencies::Unit> units = unitsOf(context.terms, rules);
  const Dependencies dependencies(units);
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    for (std::size_t read = 0; read < units[unit].reads.size(); ++read) {
      if (!units[unit].reads[read].strict || !dependencies.readIsRecursive(unit, read)) continue;
      rules.push_back(splitOffConclusion(context, rules[unit]));
      break;
    }
  }
}

void numberStrata(Terms& terms, std::span<CheckedRule> rules) {
  const Dependencies dependencies(unitsOf(terms, rules));
  for (std::size_t unit = 0; unit < rules.size(); ++unit) {
    rules[unit].stratum = rules[unit].kind == RuleKind::Plain ? dependencies.priority(unit) : kLastStratum;
  }
}

}  // namespace retex::rete
