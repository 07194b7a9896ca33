#include <algorithm>

#include "rete/compile/advice_parts.h"

namespace retex::rete::advice {

std::vector<const Step*> writesOf(const CheckedRule& rule) {
  std::vector<const Step*> writes;
  for (const Step& step : rule.body) {
    if (step.kind == Step::Kind::Insert) writes.push_back(&step);
  }
  for (const Step& step : rule.head) {
    if (step.kind == Step::Kind::Match || step.kind == Step::Kind::Contribute) writes.push_back(&step);
  }
  return writes;
}

Supply::Supply(Rules rules, const FactCounts& data) {
  for (const auto& [relation, count] : data) relations_[relation].dataFacts = count;
  for (const CheckedRule* rule : rules) add(*rule);
  relations_.erase("");
}

void Supply::add(const CheckedRule& rule) {
  for (const Step* write : writesOf(rule)) {
    const auto matchesIt = [&](const Step& step) { return step.kind == Step::Kind::Match && step.name == write->name; };
    Sources& sources = relations_[write->name];
    ++sources.writes;
    if (std::ranges::none_of(write->arguments, &Expr::isVariable)) ++sources.groundWrites;
    if (std::ranges::none_of(rule.body, matchesIt)) sources.writtenAfresh = true;
    if (write->kind == Step::Kind::Contribute && write->arguments.size() == 1) sources.keyless = true;
    if (rule.kind == RuleKind::Default) sources.overridden = true;
  }
  for (const std::vector<Step>* steps : {&rule.body, &rule.head}) {
    for (const Step& step : *steps) {
      if (step.kind == Step::Kind::Delete || step.kind == Step::Kind::Remove) relations_[step.name].overridden = true;
    }
  }
}

Supply::Sources Supply::sourcesOf(std::string_view relation) const {
  const auto found = relations_.find(relation);
  return found == relations_.end() ? Sources() : found->second;
}

bool Supply::isOpen(std::string_view relation) const {
  const Sources sources = sourcesOf(relation);
  return sources.dataFacts > 0 || sources.writes == 0 || sources.overridden;
}

bool Supply::isUnfilled(std::string_view relation) const {
  const Sources sources = sourcesOf(relation);
  return !relation.empty() && isOpen(relation) && sources.dataFacts == 0 && !sources.writtenAfresh;
}

bool Supply::hasSingleFact(std::string_view relation) const {
  const Sources sources = sourcesOf(relation);
  return sources.keyless || (sources.writes == sources.groundWrites && sources.dataFacts + sources.writes == 1);
}

}  // namespace retex::rete::advice
