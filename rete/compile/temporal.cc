#include "rete/compile/temporal.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "rete/demand/names.h"
#include "rete/program/steps.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

bool mayBeTemporal(const Step& step) {
  return step.kind == Step::Kind::Temporal || (step.kind == Step::Kind::Named && temporalOperatorNamed(step.name));
}

bool isTemporal(const CompileContext& context, const Step& step) {
  return step.kind == Step::Kind::Temporal ||
         (mayBeTemporal(step) && context.schema.find(step.name) == nullptr && !context.functors.contains(step.name));
}

template <class Test>
bool anyStep(std::span<const Step> steps, const Test& test) {
  return std::ranges::any_of(steps, [&](const Step& step) { return test(step) || anyStep(step.body, test); });
}

template <class Test>
bool anyStep(const Rule& rule, const Test& test) {
  return anyStep(rule.body, test) || anyStep(rule.head, test) ||
         std::ranges::any_of(rule.nested, [&](const Rule& inner) { return anyStep(inner, test); });
}

/// Chooses between the two readings of each step, and checks the form of the temporal ones.
class Chooser {
 public:
  explicit Chooser(const CompileContext& context) : context_(context) {}

  void choose(Rule& rule) const {
    for (Step& step : rule.head) {
      if (isTemporal(context_, step)) reject(step, fmt::format("'{}' belongs in the body of a rule", step.name));
      choose(step);
    }
    for (Step& step : rule.body) {
      choose(step);
      if (step.kind != Step::Kind::Temporal) continue;
      Step sequence{.kind = Step::Kind::Conjunction, .place = step.place};
      unnest(std::move(step), sequence.body);
      step = std::move(sequence);
    }
    for (Rule& inner : rule.nested) choose(inner);
  }

 private:
  [[noreturn]] static void reject(const Step& step, std::string message) {
    throw Error(step.place.error(std::move(message)));
  }

  void choose(Step& step) const {
    if (isTemporal(context_, step)) {
      step.kind = Step::Kind::Temporal;
      step.arguments.clear();
      groupOperands(step);
    } else if (mayBeTemporal(step)) {
      step.body.clear();
    }
    for (Step& inner : step.body) {
      const bool isEnclosed = step.kind == Step::Kind::Absent || step.kind == Step::Kind::Aggregate;
      if (isEnclosed && isTemporal(context_, inner)) {
        reject(inner, fmt::format("'{}' cannot stand inside noValue or an aggregate; {}", inner.name,
                                  inner.name == "eventually" ? "for \"never\", write always(noValue(...))"
                                                             : "conclude a relation from it, and use that"));
      }
      choose(inner);
    }
  }

  static void groupOperands(Step& step) {
    const bool isUnary = operandCount(temporalOperatorNamed(step.name).value()) == 1;
    if (step.body.empty()) {
      reject(step,
             fmt::format("'{0}' takes {1}, as in {0}({2}); declare a relation of this name with @relation", step.name,
                         isUnary ? "conditions" : "two conditions", isUnary ? "cold(?p)" : "cold(?p), arrived(?p)"));
    }
    if (!isUnary && step.body.size() != 2) {
      reject(step, fmt::format("'{0}' takes two conditions, but gets {1}; brackets make one of several, as in "
                               "{0}((cold(?p), dry(?p)), arrived(?p))",
                               step.name, step.body.size()));
    }
    if (!isUnary) return;
    for (Step& group : std::span(step.body).subspan(1)) {
      std::ranges::move(group.body, std::back_inserter(step.body[0].body));
    }
    step.body.resize(1);
  }

  /// `next(g, always(h))` is `next(g), always(h)`: the second clock starts when the first condition becomes true.
  static void unnest(Step step, std::vector<Step>& body) {
    std::optional<Step> last;
    if (step.name == "next" && step.body[0].body.back().kind == step.kind) {
      last = std::move(step.body[0].body.back());
      step.body[0].body.pop_back();
    }
    for (const Step& operand : step.body) {
      const auto inner = std::ranges::find(operand.body, Step::Kind::Temporal, &Step::kind);
      if (inner == operand.body.end()) continue;
      reject(*inner, fmt::format("'{}' cannot stand here inside '{}': only the last step of 'next' can be temporal; "
                                 "write one after the other, or conclude a relation from the inner one",
                                 inner->name, step.name));
    }
    body.push_back(std::move(step));
    if (last) unnest(std::move(*last), body);
  }

  const CompileContext& context_;
};

/// Hides the variables that occur in one operand and nowhere else. They may have another value at each commit.
class LocalHider {
 public:
  explicit LocalHider(const Rule& rule) : isGoal_(!rule.body.empty() && isGuard(rule.body[0].name)) { count(rule); }

  void hide(Rule& rule) {
    for (Step& step : rule.body) {
      if (step.kind != Step::Kind::Conjunction) continue;
      for (Step& temporal : step.body) {
        const TemporalOperator op = temporalOperatorNamed(temporal.name).value();
        for (std::size_t at = 0; at < temporal.body.size(); ++at)
          hide(temporal.body[at], isGoal_ && alwaysMatches(op, at));
      }
    }
    for (Rule& inner : rule.nested) hide(inner);
  }

 private:
  using Counts = std::map<std::string, std::size_t>;

  static void count(std::span<const Step> steps, Counts& counts) {
    for (const Step& step : steps) forEachVariable(step, [&](const Expr& expr) { ++counts[expr.variable]; });
  }

  void count(const Rule& rule) {
    count(rule.body, inRule_);
    count(rule.head, inRule_);
    for (const Rule& inner : rule.nested) count(inner);
  }

  /// A goal has no head, so all variables that `answers` can give are wanted, unless they are named `?_x`.
  void hide(Step& operand, bool answers) {
    Counts inOperand;
    count(operand.body, inOperand);
    ++scope_;
    renameVariables(operand, [&](const std::string& name) {
      const bool isWanted = inOperand[name] != inRule_[name] || (answers && !name.starts_with("?_"));
      return isWanted && !isHidden(name) ? name : fmt::format("{} t{}", name, scope_);
    });
  }

  bool isGoal_;
  Counts inRule_;
  int scope_ = 0;
};

}  // namespace

bool hasTemporalCondition(const CompileContext& context, const Rule& rule) {
  const auto test = [&](const Step& step) { return step.kind == Step::Kind::Conjunction || isTemporal(context, step); };
  return std::ranges::any_of(rule.body, test) ||
         std::ranges::any_of(rule.nested, [&](const Rule& inner) { return hasTemporalCondition(context, inner); });
}

std::optional<Rule> settleTemporalConditions(const CompileContext& context, const Rule& rule) {
  if (!anyStep(rule, mayBeTemporal)) return std::nullopt;
  Rule settled = rule;
  Chooser(context).choose(settled);
  LocalHider(settled).hide(settled);
  return settled;
}

}  // namespace retex::rete
