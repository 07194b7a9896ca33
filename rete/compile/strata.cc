#include "rete/compile/strata.h"

#include <algorithm>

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

/// Makes `rule` grant its matches, and gives the rule that concludes from them.
CheckedRule splitOffConclusion(CheckedRule& rule) {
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

void breakNegativeCycles(Terms& terms, std::vector<CheckedRule>& rules) {
  std::vector<Dependencies::Unit> units;
  units.reserve(rules.size());
  for (const CheckedRule& rule : rules) units.push_back(unitOf(terms, rule));
  const Dependencies dependencies(units);
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    for (std::size_t read = 0; read < units[unit].reads.size(); ++read) {
      if (!units[unit].reads[read].strict || !dependencies.readIsRecursive(unit, read)) continue;
      rules.push_back(splitOffConclusion(rules[unit]));
      break;
    }
  }
}

}  // namespace retex::rete
