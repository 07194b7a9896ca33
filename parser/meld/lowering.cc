#include "parser/meld/lowering.h"

#include <utility>

#include "rete/linear/operators.h"

namespace retex::parser::meld {
namespace {

using StepKind = rete::Step::Kind;

class Lowering {
 public:
  Lowering(rete::Terms& terms, Types& types) : terms_(terms), types_(types) {}

  void addSelector(const Reduction& selector, std::vector<rete::Step>& steps) {
    rete::Step& step = add(StepKind::Select, selector.place, steps);
    step.name = selector.name;
    if (selector.name != "random") step.arguments.push_back(lower(selector.value));
  }

  void addBody(const std::vector<Item>& items, std::vector<rete::Step>& steps) {
    for (const Item& item : items) {
      if (item.kind == Item::Kind::Test) {
        add(StepKind::Test, item.place, steps).arguments.push_back(lower(item.expression));
      } else if (item.kind == Item::Kind::Let) {
        add(StepKind::Let, item.place, steps).arguments = lower(item.expression.operands);
      } else {
        addCall(item.kind == Item::Kind::Plain ? StepKind::Consume : StepKind::Match, item, steps);
      }
    }
  }

  void addHead(const std::vector<Item>& items, std::vector<rete::Step>& steps) {
    for (const Item& item : items) {
      if (item.kind == Item::Kind::Exists) {
        add(StepKind::Exists, item.place, steps).arguments = lower(item.variables);
        addHead(item.head, steps);
      } else if (item.kind == Item::Kind::ForEach) {
        addForEach(item, add(StepKind::ForEach, item.place, steps).body);
      } else {
        addCall(item.kind == Item::Kind::Directive ? StepKind::Direct : StepKind::Match, item, steps);
      }
    }
  }

 private:
  static rete::Step& add(StepKind kind, const rete::Place& place, std::vector<rete::Step>& steps) {
    return steps.emplace_back(rete::Step{.kind = kind, .place = place});
  }

  void addCall(StepKind kind, const Item& item, std::vector<rete::Step>& steps) {
    rete::Step& step = add(kind, item.place, steps);
    step.name = item.expression.name;
    step.arguments = lower(item.expression.operands);
  }

  void addForEach(const Item& item, std::vector<rete::Step>& steps) {
    addBody(item.body, steps);
    for (const Reduction& accumulator : item.accumulators) {
      rete::Step& step = add(StepKind::Accumulate, accumulator.place, steps);
      step.name = accumulator.name;
      step.arguments = {lower(accumulator.result), lower(accumulator.value)};
    }
    addHead(item.head, add(StepKind::Then, item.place, steps).body);
    if (!item.accumulators.empty()) addHead(item.finalHead, add(StepKind::Finally, item.place, steps).body);
  }

  std::vector<rete::Expr> lower(const std::vector<Expression>& expressions) {
    std::vector<rete::Expr> lowered;
    lowered.reserve(expressions.size());
    for (const Expression& expression : expressions) lowered.push_back(lower(expression));
    return lowered;
  }

  rete::Expr lower(const Expression& expression) {
    if (expression.is(kDeclared)) return lower(expression.operands.front());
    rete::Expr result{.place = expression.place, .type = types_.resolve(expression.type, expression.place)};
    if (expression.kind == Expression::Kind::Literal) {
      const bool isFloat = result.type->kind == TypeKind::Float;
      result.term = isFloat ? terms_.floating(terms_.asFloat(expression.term)) : expression.term;
    } else if (expression.kind == Expression::Kind::Variable || expression.kind == Expression::Kind::Local) {
      result.kind = rete::Expr::Kind::Variable;
      result.variable = expression.name;
    } else {
      result.kind = rete::Expr::Kind::Compound;
      result.term = terms_.string(operatorOf(expression, *result.type));
      result.arguments = lower(expression.operands);
    }
    return result;
  }

  static std::string_view operatorOf(const Expression& expression, const rete::ValueType& type) {
    if (expression.is(kJoin)) return type.kind == TypeKind::String ? "concatenate" : "lappend";
    return expression.is(kNot) ? rete::linear::kEqual : expression.name;
  }

  rete::Terms& terms_;
  Types& types_;
};

}  // namespace

rete::Rule lower(rete::Terms& terms, Types& types, const Clause& clause) {
  rete::Rule rule{.linear = true, .place = clause.place, .length = clause.length};
  Lowering lowering(terms, types);
  for (const Reduction& selector : clause.selector) lowering.addSelector(selector, rule.body);
  lowering.addBody(clause.body, rule.body);
  lowering.addHead(clause.head, rule.head);
  return rule;
}

}  // namespace retex::parser::meld
