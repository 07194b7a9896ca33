#include "rete/network/label.h"

#include <fmt/format.h>

#include "rete/compile/own_functors.h"
#include "rete/demand/names.h"
#include "rete/program/steps.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

std::string argumentLabel(const Terms& terms, const Expr& argument, const Prefixes& prefixes) {
  const std::string bracketed = print(terms, pattern({}, {argument}), prefixes);
  return bracketed.substr(1, bracketed.size() - 2);
}

/// `dist("b") = 3`, or just `dist("b")` if the value is `_`.
std::string itemLabel(const Terms& terms, Step item, const Prefixes& prefixes) {
  const std::string value = argumentLabel(terms, item.arguments.back(), prefixes);
  item.arguments.pop_back();
  return print(terms, item, prefixes) + (value == "_" ? "" : " = " + value);
}

bool isOperator(const Step& step) {
  return step.kind == Step::Kind::Compute && step.name.find_first_of("+-*/%=<>!&|") == 0;
}

/// An operator of a formula has its result last, unless it is a comparison that only tests.
std::string operatorLabel(const Terms& terms, const Step& step, const Prefixes& prefixes) {
  const auto part = [&](std::size_t at) { return argumentLabel(terms, step.arguments[at], prefixes); };
  const std::string& name = step.name;
  if (name.ends_with('?'))
    return fmt::format("({} {} {}) = {}", part(0), name.substr(0, name.size() - 1), part(1), part(2));
  if (step.arguments.size() == 3) return fmt::format("{} {} {} = {}", part(0), name, part(1), part(2));
  if (name == "-" || name == "!") return fmt::format("{}({}) = {}", name, part(0), part(1));
  return fmt::format("{} {} {}", part(0), name, part(1));
}

}  // namespace

bool isTemporary(const Terms& terms, const Step& step) {
  if (step.name != "makeSkolem" || step.arguments.size() < 2 || !step.arguments.back().isVariable()) return false;
  const Expr& site = step.arguments[step.arguments.size() - 2];
  return site.kind == Expr::Kind::Constant && terms.kind(site.term) == TermKind::String &&
         terms.text(site.term).ends_with(" " + step.arguments.back().variable);
}

std::string labelOf(const Terms& terms, const Step& step, const Prefixes& prefixes, const Schema& schema) {
  constexpr std::string_view kFunction = "fn:";
  if (step.clock) return print(terms, writtenCondition(step), prefixes);
  if (isTemporary(terms, step)) return print(terms, pattern("makeTemp", {step.arguments.back()}), prefixes);
  if (isConforming(step)) {
    return fmt::format("{} is {}", argumentLabel(terms, step.arguments[2], prefixes),
                       terms.text(step.arguments[1].term));
  }
  if (isOperator(step)) return operatorLabel(terms, step, prefixes);
  if (step.kind == Step::Kind::Compute && step.name.starts_with(kFunction)) {
    return itemLabel(terms, pattern(step.name.substr(kFunction.size()), step.arguments), prefixes);
  }
  const Declaration* declaration = step.kind == Step::Kind::Match ? schema.find(step.name) : nullptr;
  if (declaration != nullptr && declaration->logical && step.arguments.empty()) return step.name;
  return declaration != nullptr && declaration->valued ? itemLabel(terms, step, prefixes)
                                                       : print(terms, step, prefixes);
}

std::string nodeLabelOf(const Terms& terms, Step step, const Prefixes& prefixes, const Schema& schema) {
  if (step.kind == Step::Kind::Contribute && !step.arguments.back().isVariable() && !step.arguments.back().term) {
    step.arguments.pop_back();
    return "override:" + print(terms, pattern(step.name, step.arguments), prefixes);
  }
  for (Step& inner : step.body) {
    if (inner.name == statedOf({})) inner.name.clear();
    if (isClockRelation(inner.name)) inner.name = "clock";
  }
  if (step.kind != Step::Kind::Match || step.clock || !isHidden(step.name))
    return labelOf(terms, step, prefixes, schema);
  if (isQuestion(step.name)) {
    step = askedPattern(step);
    for (Expr& argument : step.arguments) {
      if (argument.isVariable() && argument.variable.empty()) argument.variable = "_";
    }
    return "asked:" + labelOf(terms, step, prefixes, schema);
  }
  if (const std::optional<std::string_view> relation = statedRelation(step.name)) {
    step.name = std::string(*relation);
    return "stated:" + labelOf(terms, step, prefixes, schema);
  }
  // The others are named after whole rules.
  step.name = step.name.starts_with("matches of ") ? "match:" : step.name.substr(0, step.name.find(' '));
  return print(terms, step, prefixes);
}

}  // namespace retex::rete
