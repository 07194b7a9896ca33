#include "rete/network/label.h"

#include <fmt/format.h>

#include "rete/compile/own_functors.h"
#include "rete/program/steps.h"

namespace retex::rete {

bool isTemporary(const Terms& terms, const Step& step) {
  if (step.name != "makeSkolem" || step.arguments.size() < 2 || !step.arguments.back().isVariable()) return false;
  const Expr& site = step.arguments[step.arguments.size() - 2];
  return site.kind == Expr::Kind::Constant && terms.kind(site.term) == TermKind::String &&
         terms.text(site.term).ends_with(" " + step.arguments.back().variable);
}

std::string labelOf(const Terms& terms, const Step& step, const Prefixes& prefixes) {
  if (isTemporary(terms, step)) return print(terms, pattern("makeTemp", {step.arguments.back()}), prefixes);
  if (!isConforming(step)) return print(terms, step, prefixes);
  const std::string bracketed = print(terms, pattern({}, {step.arguments[2]}), prefixes);
  return fmt::format("{} is {}", bracketed.substr(1, bracketed.size() - 2), terms.text(step.arguments[1].term));
}

}  // namespace retex::rete
