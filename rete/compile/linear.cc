#include "rete/compile/linear.h"

#include <fmt/format.h>

#include "rete/program/steps.h"

namespace retex::rete {
namespace {

/// A list or a struct with variables matches more than one value, so it stands as one variable.
Step flatPattern(const Terms& terms, const Step& step) {
  Step flat = pattern(step.name, step.arguments, step.place);
  for (Expr& argument : flat.arguments) {
    if (argument.kind == Expr::Kind::Compound) argument = Expr::named(print(terms, argument), argument.place);
  }
  return flat;
}

void appendEffects(std::span<const Step> steps, std::vector<Step>& head) {
  for (const Step& step : steps) {
    if (step.kind == Step::Kind::Match) head.push_back(step);
    for (const Step& part : step.body) {
      if (part.kind == Step::Kind::Then || part.kind == Step::Kind::Finally) appendEffects(part.body, head);
    }
  }
}

}  // namespace

CheckedRule shownForm(const Terms& terms, const Rule& rule, CheckedRule blank) {
  blank.kind = RuleKind::Linear;
  std::vector<Step> after;
  for (const Step& step : rule.body) {
    if (step.kind != Step::Kind::Match && step.kind != Step::Kind::Consume) {
      after.push_back(step);
      continue;
    }
    blank.body.push_back(flatPattern(terms, step));
    if (step.kind == Step::Kind::Match) continue;
    after.push_back(blank.body.back());
    after.back().kind = Step::Kind::Consume;
  }
  std::stable_partition(after.begin(), after.end(), [](const Step& step) { return step.kind != Step::Kind::Consume; });
  std::ranges::copy_if(rule.head, std::back_inserter(after),
                       [](const Step& step) { return step.kind == Step::Kind::ForEach; });
  std::ranges::move(after, std::back_inserter(blank.body));
  appendEffects(rule.head, blank.head);
  return blank;
}

void checkLinearWrites(const Schema& schema, const CheckedRule& rule) {
  const auto check = [&](const Step& step) {
    const Declaration* declaration = schema.find(step.name);
    if (declaration == nullptr || declaration->use != Declaration::Use::Linear) return;
    throw Error(
        (step.place.source ? step.place : rule.origin->place)
            .error(fmt::format("'{}' is linear, so only pushes and linear rules make or remove its facts", step.name)));
  };
  for (const Step& step : rule.body) {
    if (isTransition(step)) check(step);
  }
  std::ranges::for_each(rule.head, check);
}

}  // namespace retex::rete
