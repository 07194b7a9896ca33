#include "parser/sparql/syntax.h"

#include <algorithm>

#include "rete/program/steps.h"

namespace retex::parser::sparql {
namespace {

/// Leaves out those of its groups. Some may be empty.
std::vector<std::string> ownVariables(const Element& element) {
  if (element.select) return element.select->projection;
  if (element.kind == Element::Kind::Values) return element.values.variables;
  const Triple& triple = element.triple;
  return {triple.subject.variable, triple.path.predicate.variable, triple.object.variable, element.assignment.variable};
}

void appendInScope(const Group& group, Names& seen, std::vector<std::string>& names) {
  for (const Element& element : group.elements) {
    if (element.kind == Element::Kind::Minus) continue;
    for (std::string& name : ownVariables(element)) {
      if (!name.empty() && !rete::isHidden(name) && seen.insert(name).second) names.push_back(std::move(name));
    }
    for (const Group& inner : element.groups) appendInScope(inner, seen, names);
  }
}

}  // namespace

std::vector<std::string> variablesInScope(const Group& group) {
  Names seen;
  std::vector<std::string> names;
  appendInScope(group, seen, names);
  return names;
}

void addMentioned(const Group& group, Names& names) {
  for (const Element& element : group.elements) {
    std::ranges::copy_if(ownVariables(element), std::inserter(names, names.end()),
                         [](const std::string& name) { return !name.empty(); });
    addMentioned(element.assignment.expression, names);
    for (const Group& inner : element.groups) addMentioned(inner, names);
  }
  for (const Expression& filter : group.filters) addMentioned(filter, names);
}

void addMentioned(const Expression& expression, Names& names) {
  if (expression.isVariable()) names.insert(expression.value.variable);
  if (expression.pattern) addMentioned(*expression.pattern, names);
  for (const Expression& operand : expression.operands) addMentioned(operand, names);
}

}  // namespace retex::parser::sparql
