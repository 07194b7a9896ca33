#include "txn/insight/written_steps.h"

#include <algorithm>
#include <cctype>

#include "rete/demand/names.h"
#include "rete/network/label.h"
#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::txn {

namespace {

/// Compounds are opened, so that the IRIs in them are shortened too.
rete::Expr valueExpr(const rete::Terms& terms, Term value, int depthLeft = 8) {
  if (depthLeft == 0 || terms.kind(value) != rete::TermKind::Compound) return rete::Expr::constant(value);
  const std::string_view name = terms.text(terms.compoundName(value));
  const auto isPlain = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  if (name.empty() || !std::ranges::all_of(name, isPlain)) return rete::Expr::constant(value);
  rete::Expr compound{rete::Expr::Kind::Compound, terms.compoundName(value)};
  for (const Term part : terms.arguments(value)) compound.arguments.push_back(valueExpr(terms, part, depthLeft - 1));
  return compound;
}

rete::Expr shownExpr(const rete::Terms& terms, Term value, const std::string& variable) {
  if (value) return valueExpr(terms, value);
  const std::string written = variable.substr(0, variable.find(' '));
  return rete::Expr::named(written.size() > 1 && written != "?functor" && written != "?_" ? written : "_");
}

rete::Step withValues(const rete::Terms& terms, const Action& action, const Values& bindings,
                      std::span<const Action> functors) {
  rete::Step step{
      .kind = action.kind, .name = action.step->name, .aggregate = action.step->aggregate, .clock = action.step->clock};
  if (step.name == rete::statedOf({})) step.name.clear();
  for (std::size_t at = 0; at < action.operands.size(); ++at) {
    const Operand& operand = action.operands[at];
    const auto functor = std::ranges::find_if(functors, [&](const Action& unpack) {
      return &unpack != &action && !operand.in(bindings) && unpack.operands[0].slot == operand.slot;
    });
    if (functor == functors.end()) {
      step.arguments.push_back(shownExpr(terms, operand.in(bindings), action.step->arguments[at].variable));
      continue;
    }
    std::vector<rete::Expr> parts = withValues(terms, *functor, bindings, {functor + 1, functors.end()}).arguments;
    step.arguments.push_back({rete::Expr::Kind::Compound, parts[1].term, {}, {parts.begin() + 2, parts.end()}});
  }
  for (const Action& inner : action.body) step.body.push_back(withValues(terms, inner, bindings, {}));
  if (rete::isTemporary(terms, *action.step)) return rete::pattern("makeTemp", {step.arguments.back()});
  return step;
}

}  // namespace

std::string show(const rete::Terms& terms, const Action& action, const Values& bindings,
                 const rete::Compiled& compiled) {
  return rete::labelOf(terms, withValues(terms, action, bindings, {}), compiled.prefixes, compiled.schema);
}

std::string show(const rete::Terms& terms, rete::Relation relation, Tuple pattern, const rete::Compiled& compiled) {
  rete::Step step = rete::pattern(std::string(nameOf(relation)), {});
  for (const Term value : pattern) step.arguments.push_back(shownExpr(terms, value, {}));
  return rete::labelOf(terms, step, compiled.prefixes, compiled.schema);
}

std::string show(const rete::Terms& terms, Term value, const rete::Prefixes& prefixes) {
  const std::string text = rete::print(terms, rete::pattern({}, {shownExpr(terms, value, {})}), prefixes);
  return text.substr(1, text.size() - 2);
}

std::string show(const rete::Terms& terms, const Script& script, std::size_t step, const Values& bindings,
                 const rete::Compiled& compiled) {
  return rete::labelOf(terms, withValues(terms, script.steps[step], bindings, functorsOf(script, step)),
                       compiled.prefixes, compiled.schema);
}

rete::Relation writtenRelation(const Action& action) {
  return action.step->name == rete::statedOf({}) ? rete::kTriples : action.relation;
}

bool isWritten(const Action& action) {
  using Kind = rete::Step::Kind;
  if (action.kind == Kind::Unpack || action.kind == Kind::Each || action.kind == Kind::ListItems) return false;
  if (action.kind == Kind::Absent && rete::isClockRelation(action.body[0].step->name)) return false;
  return action.step->clock || !rete::isHidden(action.step->name) || action.step->name == rete::statedOf({});
}

bool isLink(const Action& action) {
  return action.kind == rete::Step::Kind::Match && action.step->name.starts_with(rete::linkRelation({}));
}

bool isClockPart(const Action& action) {
  const std::string& name = action.step->name;
  return action.kind == rete::Step::Kind::Match && rete::isClockRelation(name) && !rete::isLatched(name) &&
         !rete::isRunning(name);
}

std::span<const Action> functorsOf(const Script& script, std::size_t step) {
  if (script.steps[step].kind != rete::Step::Kind::Match) return {};
  std::size_t end = step + 1;
  while (end < script.steps.size() && script.steps[end].kind == rete::Step::Kind::Unpack) ++end;
  return std::span(script.steps).subspan(step + 1, end - step - 1);
}

rete::Step withStoredTime(const rete::Compiled& compiled, const rete::Step& step, std::size_t node,
                          std::span<const std::string> boundBefore) {
  if (step.kind != rete::Step::Kind::Now) return step;
  rete::Step stored = rete::pattern(rete::KeyedNode{compiled.network->graph()[node].signature}.results(),
                                    rete::variableExprs(boundBefore), step.place);
  stored.arguments.push_back(step.arguments[0]);
  return stored;
}

}  // namespace retex::txn
