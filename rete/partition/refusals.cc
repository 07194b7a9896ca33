#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "rete/partition/partition.h"

namespace retex::rete {
namespace {

/// Empty if there is none.
std::string_view obstacleIn(const Step& step) {
  if (step.clock) return "it has a temporal condition, whose clock needs the facts of one process";
  if (step.kind == Step::Kind::Now) return "it reads the time, on which the ranks would disagree";
  if (step.kind == Step::Kind::ListItems) return "it reads an RDF list, whose cells lie on different ranks";
  if (step.kind == Step::Kind::Contribute) return "it is a weighted rule, and items are iterated in one process";
  const auto patterns = std::ranges::count(step.body, Step::Kind::Match, &Step::kind);
  if (!step.body.empty() && (patterns != 1 || step.body[0].kind != Step::Kind::Match)) {
    return "it negates or counts a join, which must be a rule of its own";
  }
  return {};
}

std::string_view obstacleIn(const CheckedRule& rule) {
  for (const std::vector<Step>* steps : {&rule.body, &rule.head}) {
    for (const Step& step : *steps) {
      if (const std::string_view obstacle = obstacleIn(step); !obstacle.empty()) return obstacle;
    }
  }
  switch (rule.kind) {
    case RuleKind::Transaction:
      return "it is a transaction, whose instances run one at a time over all facts";
    case RuleKind::Default:
      return "it negates or counts what it may conclude, so its matches run one at a time over all facts";
    case RuleKind::Removing:
      return "it deletes facts for good, so its matches run one at a time over all facts";
    default:
      return rule.replaced ? "it gives or reads what is computed on demand; --memo=eager computes that in advance" : "";
  }
}

}  // namespace

void checkPartitionable(const Compiled& compiled) {
  std::vector<Diagnostic> errors;
  std::set<const Origin*> refused;
  const auto check = [&](const CheckedRule& rule) {
    const std::string_view obstacle = rule.ofClock ? "" : obstacleIn(rule);
    if (obstacle.empty() || !refused.insert(rule.origin.get()).second) return;
    errors.push_back(rule.origin->place.error(
        fmt::format("rule '{}' cannot be partitioned over ranks: {}", rule.origin->name, obstacle)));
  };
  for (const Transaction& transaction : compiled.transactions) check(transaction.rule);
  std::ranges::for_each(compiled.plainRules, check);
  for (const auto& [name, declaration] : compiled.schema.declarations()) {
    if (!errors.empty() || (!declaration.logical && !declaration.valued)) continue;
    errors.push_back(declaration.place.error(
        fmt::format("'{}' cannot be partitioned over ranks: it is {}", name,
                    declaration.logical ? "a predicate of SNePSLOG, which is proved on demand in one process"
                                        : "an item, whose one value is kept in one process")));
  }
  constexpr std::size_t kMostRefusals = 20;
  std::ranges::stable_sort(errors, {}, [](const Diagnostic& error) { return std::pair(error.file, error.line); });
  errors.resize(std::min(errors.size(), kMostRefusals));
  if (!errors.empty()) throw Error(std::move(errors));
}

}  // namespace retex::rete
