#include "rete/compile/advice.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "rete/compile/advice_parts.h"
#include "rete/demand/recall.h"
#include "rete/network/label.h"
#include "rete/program/steps.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace advice {
namespace {

/// The first pattern that reads each relation that nothing fills.
std::map<std::string, const Step*> unfilledReads(Rules rules, const Supply& supply) {
  std::map<std::string, const Step*> reads;
  const std::function<void(const Step&)> note = [&](const Step& step) {
    std::ranges::for_each(step.clock ? step.clock->written.body : step.body, note);
    if (step.kind != Step::Kind::Match || step.clock || !supply.isUnfilled(step.name)) return;
    const Step*& first = reads.try_emplace(step.name, &step).first->second;
    if (step.place.source == first->place.source && step.place.offset < first->place.offset) first = &step;
  };
  for (const CheckedRule* rule : rules) std::ranges::for_each(rule->body, note);
  return reads;
}

void warnOfUnfilled(Rules rules, const Supply& supply, bool hasData, std::vector<Diagnostic>& warnings) {
  std::vector<std::string> inputs;
  for (const auto& [relation, read] : unfilledReads(rules, supply)) {
    if (hasData) {
      warnings.push_back(read->place.warning(
          fmt::format("no rule or data file fills '{}', so it stays empty unless its facts are pushed", relation)));
    } else {
      inputs.push_back(relation);
    }
  }
  if (inputs.empty()) return;
  warnings.push_back(Place().warning(
      fmt::format("no rule fills these relations, so their facts must be pushed: {}", fmt::join(inputs, ", "))));
}

void warnOfRules(Terms& terms, Rules rules, const Supply& supply, std::vector<Diagnostic>& warnings) {
  std::vector<std::optional<Finding>> dead;
  dead.reserve(rules.size());
  for (const CheckedRule* rule : rules) dead.push_back(findContradiction(terms, *rule));
  findStarved(terms, rules, supply, dead);

  // Nested rules are rules of their own here, with the origin and the first steps of the outer one.
  std::set<const Origin*> firing;
  for (std::size_t at = 0; at < rules.size(); ++at) {
    if (!dead[at]) firing.insert(rules[at]->origin.get());
  }
  std::set<std::pair<const Origin*, std::size_t>> warned;
  for (std::size_t at = 0; at < rules.size(); ++at) {
    const Origin& origin = *rules[at]->origin;
    const std::optional<Finding> finding = dead[at] ? dead[at] : findProduct(terms, *rules[at], supply);
    if (!finding) continue;
    const Place& place = finding->step->place.source ? finding->step->place : origin.place;
    if (!warned.emplace(&origin, place.offset).second) continue;
    const std::string_view part = dead[at] && firing.contains(&origin) ? "a part of " : "";
    warnings.push_back(place.warning(fmt::format("{}rule '{}' {}", part, origin.name, finding->text)));
  }
}

}  // namespace

std::string shown(const Terms& terms, const CheckedRule& rule, Step step) {
  renameVariables(step, [](const std::string& name) {
    const std::string written = name.substr(0, name.find(' '));
    return isHidden(name) && (written == "?" || written == "?_" || written == "?functor") ? "_" : written;
  });
  return labelOf(terms, step, *rule.prefixes, {});
}

}  // namespace advice

std::vector<Diagnostic> advise(Terms& terms, std::span<const CheckedRule* const> rules,
                               const std::optional<FactCounts>& data) {
  // A theory of SNePSLOG is open: any proposition may be pushed, so none of its rules is dead.
  FactCounts counts = data.value_or(FactCounts());
  Variables propositions;
  for (const CheckedRule* rule : rules) {
    if (isRecall(*rule) && propositions.insert(rule->head[0].name).second) counts[rule->head[0].name] += 2;
  }
  std::vector<const CheckedRule*> judged;
  std::ranges::remove_copy_if(rules, std::back_inserter(judged), [&](const CheckedRule* rule) {
    if (rule->ofClock) return true;
    return rule->backward &&
           (propositions.contains(rule->head[0].name) || rule->head[0].name.starts_with(linkRelation({})));
  });
  const advice::Supply supply(judged, counts);
  std::vector<Diagnostic> warnings;
  advice::warnOfRules(terms, judged, supply, warnings);
  advice::warnOfUnfilled(judged, supply, data.has_value(), warnings);
  return warnings;
}

}  // namespace retex::rete
