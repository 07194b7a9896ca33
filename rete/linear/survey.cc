#include "rete/linear/survey.h"

#include <algorithm>

#include "rete/linear/operators.h"
#include "rete/program/same_expr.h"

namespace retex::rete::linear {
namespace {

std::ptrdiff_t countConsumed(std::span<const Step> body) {
  return std::ranges::count(body, Step::Kind::Consume, &Step::kind);
}

void addReadByLoops(std::span<const Step> head, std::set<std::string>& predicates) {
  for (const Step& effect : head) {
    for (const Step& part : effect.body) {
      if (isPattern(part)) predicates.insert(part.name);
      addReadByLoops(part.body, predicates);
    }
  }
}

/// A rule that consumes nothing fires again for a fact that is derived again, so what it reads is `watchedForNews`.
void keepRemade(Survey::Form& rule, const std::set<std::string>& watchedForNews) {
  for (Step& step : rule.body) {
    if (step.kind != Step::Kind::Consume || countConsumed(rule.body) < 2) continue;
    const auto remade = std::ranges::find_if(rule.head, [&](const Step& other) {
      return other.kind == Step::Kind::Match && other.name == step.name &&
             std::ranges::equal(other.arguments, step.arguments, isSameExpr);
    });
    if (remade == rule.head.end() || watchedForNews.contains(step.name) || rule.readByLoops.contains(step.name))
      continue;
    rule.head.erase(remade);
    step.kind = Step::Kind::Match;
  }
}

/// Whether the head can derive one of `awaited`, consume one of `held`, or stop the program.
bool disturbs(std::span<const Step> head, const std::set<std::string>& awaited, const std::set<std::string>& held) {
  const auto partDisturbs = [&](const Step& part) {
    return (part.kind == Step::Kind::Consume && held.contains(part.name)) || disturbs(part.body, awaited, held);
  };
  return std::ranges::any_of(head, [&](const Step& effect) {
    if (effect.kind == Step::Kind::Direct) return effect.name == kStopProgram;
    return effect.kind == Step::Kind::Match ? awaited.contains(effect.name)
                                            : std::ranges::any_of(effect.body, partDisturbs);
  });
}

void markYielding(std::span<Survey::Form> rules) {
  std::set<std::string> readAbove;
  for (Survey::Form& rule : rules) {
    std::set<std::string> held;
    for (const Step& step : rule.body) {
      if (isPattern(step)) held.insert(step.name);
    }
    rule.yields = !rule.consumes && !rule.selects() && std::ranges::count_if(rule.body, isPattern) > 1 &&
                  (disturbs(rule.head, readAbove, held) || disturbs(rule.head, rule.readByLoops, {}));
    readAbove.merge(held);
  }
}

std::set<std::string> fleetingIn(std::span<const Survey::Form> rules) {
  std::set<std::string> fleeting;
  std::set<std::string> lasting;
  for (const Survey::Form& rule : rules) {
    lasting.insert(rule.readByLoops.begin(), rule.readByLoops.end());
    std::set<std::string> own;
    for (const Step& step : rule.body) {
      if (!isPattern(step)) continue;
      const bool fleets = own.insert(step.name).second && step.kind == Step::Kind::Consume && !rule.selects();
      (fleets ? fleeting : lasting).insert(step.name);
    }
  }
  std::erase_if(fleeting, [&](const std::string& name) { return lasting.contains(name); });
  return fleeting;
}

}  // namespace

Survey surveyOf(std::span<const LinearRule> rules) {
  Survey survey;
  std::set<std::string> watchedForNews;
  for (std::size_t source = 0; source < rules.size(); ++source) {
    const Rule& rule = *rules[source].rule;
    if (std::ranges::none_of(rule.body, isPattern)) {
      survey.axioms.push_back(source);
      continue;
    }
    survey.rules.push_back({source, rule.body, rule.head, countConsumed(rule.body) != 0});
    addReadByLoops(rule.head, survey.rules.back().readByLoops);
    if (survey.rules.back().consumes) continue;
    for (const Step& step : rule.body) watchedForNews.insert(step.name);
  }
  for (Survey::Form& rule : survey.rules) keepRemade(rule, watchedForNews);
  markYielding(survey.rules);
  survey.fleeting = fleetingIn(survey.rules);
  return survey;
}

}  // namespace retex::rete::linear
