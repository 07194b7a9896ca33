#include "parser/meld/clause_checker.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "parser/text/characters.h"
#include "parser/text/limits.h"
#include "rete/linear/functions.h"
#include "rete/linear/operators.h"

namespace retex::parser::meld {
namespace {

struct DirectiveForm {
  std::string_view name;
  std::optional<TypeKind> second;
  bool placesNode = false;  ///< On a thread, which work stealing decides here.
};

constexpr std::array<DirectiveForm, 10> kDirectives = {{
    {rete::linear::kSetPriority, TypeKind::Float},
    {rete::linear::kAddPriority, TypeKind::Float},
    {rete::linear::kSetDefaultPriority, TypeKind::Float},
    {rete::linear::kRemovePriority, std::nullopt},
    {rete::linear::kScheduleNext, std::nullopt},
    {rete::linear::kStopProgram, std::nullopt},
    {"set-cpu", TypeKind::Int, true},
    {"set-affinity", TypeKind::Node, true},
    {"set-static", std::nullopt, true},
    {"set-moving", std::nullopt, true},
}};

const DirectiveForm* findDirective(std::string_view name) {
  const auto* form = std::ranges::find(kDirectives, name, &DirectiveForm::name);
  return form == kDirectives.end() ? nullptr : form;
}

/// The original's functions that pick a thread for a cell of a grid.
bool isPartition(const Expression& call) {
  return call.kind == Expression::Kind::Call &&
         (call.name == "partition_vertical" || call.name == "partition_horizontal" || call.name == "partition_grid");
}

bool isUnbound(const Expression& expression, const Scope& scope) {
  return expression.kind == Expression::Kind::Variable && !scope.contains(expression.name);
}

/// A new variable, or a struct with one among its fields.
bool isAssignable(const Expression& target, const Scope& scope) {
  if (!target.is(rete::linear::kStruct)) return isUnbound(target, scope);
  return std::ranges::any_of(target.operands, [&](const Expression& field) { return isAssignable(field, scope); });
}

/// The first variable that stands for the node of a fact, and that no `exists` binds.
const Expression* freeNodeOf(const std::vector<Item>& items, std::vector<std::string> bound) {
  for (const Item& item : items) {
    const std::vector<Expression>& arguments = item.expression.operands;
    if (item.kind != Item::Kind::Choice && item.expression.kind == Expression::Kind::Call && !arguments.empty() &&
        arguments[0].kind == Expression::Kind::Variable && std::ranges::count(bound, arguments[0].name) == 0) {
      return arguments.data();
    }
    for (const Expression& introduced : item.variables) bound.push_back(introduced.name);
    const Expression* inner = freeNodeOf(item.kind == Item::Kind::Exists ? item.head : item.body, bound);
    if (inner != nullptr) return inner;
    bound.resize(bound.size() - item.variables.size());
  }
  return nullptr;
}

}  // namespace

void ClauseChecker::check(Clause& clause) && {
  Scope scope;
  std::erase_if(clause.body, [&](const Item& item) { return isOne(item) && clause.selector.empty(); });
  if (clause.body.empty()) {
    addEveryNode(clause, scope);
  } else {
    checkBody(clause.body, scope);
  }
  for (Reduction& selector : clause.selector) checkSelector(selector, scope);
  checkHead(clause.head, scope);
}

void ClauseChecker::checkSelector(Reduction& selector, const Scope& scope) {
  if (selector.name != "min" && selector.name != "max" && selector.name != "random") {
    fail(selector.place, fmt::format("a selector is 'min', 'max' or 'random', not {}", inQuotes(selector.name)));
  }
  if (selector.name == "random" && selector.value.name == kWildcard) return;
  expressions_.check(selector.value, types_.gap(), scope);
}

void ClauseChecker::addEveryNode(Clause& axiom, Scope& scope) {
  const Expression* node = freeNodeOf(axiom.head, {});
  if (node == nullptr) return;
  Expression pattern{Expression::Kind::Call, std::string(rete::linear::kKnownNodes), {*node}, node->place};
  Body body{scope};
  checkHome(pattern.operands.front(), types_.scalar(TypeKind::Node), body);
  axiom.body.push_back({Item::Kind::Bang, node->place, std::move(pattern)});
}

void ClauseChecker::checkBody(std::vector<Item>& items, Scope& scope) {
  if (items.size() > kMaxNesting) {
    fail(items[kMaxNesting].place, fmt::format("a body has at most {} facts and conditions", kMaxNesting));
  }
  Body body{scope};
  for (Item& item : items) {
    if (item.kind == Item::Kind::Exists || item.kind == Item::Kind::ForEach) {
      fail(item.place, "'exists', comprehensions and aggregates can only stand in a head");
    }
    if (isFact(item)) {
      checkPattern(item, body);
    } else if (!isOne(item)) {
      expander_.expand(item.expression);
      body.waiting.push_back(std::move(item.expression));
    }
    if (!body.placed.empty()) placeConditions(body);
  }
  if (body.placed.empty()) fail(items.front().place, "a body needs at least one fact");
  failIfWaiting(body);
  items = std::move(body.placed);
}

void ClauseChecker::failIfWaiting(const Body& body) {
  if (body.waiting.empty()) return;
  const Expression& condition = body.waiting.front();
  const bool assigns = condition.is(rete::linear::kEqual) && isAssignable(condition.operands[0], body.scope);
  failUnbound(*firstUnbound(assigns ? condition.operands[1] : condition, body.scope), body.scope);
}

bool ClauseChecker::isFact(const Item& item) const {
  if (item.expression.kind != Expression::Kind::Call) return false;
  const std::string& name = item.expression.name;
  return item.kind != Item::Kind::Plain || definitions_.predicates().contains(name) ||
         (!definitions_.functions().contains(name) && rete::linear::findFunction(name) == nullptr);
}

void ClauseChecker::checkPattern(Item& item, Body& body) {
  const Predicate& predicate = predicateOf(item);
  std::vector<Expression>& arguments = item.expression.operands;
  for (Expression& argument : arguments) expander_.expand(argument);
  checkHome(arguments.front(), predicate.columns.front(), body);
  for (std::size_t i = 1; i < arguments.size(); ++i) checkPatternArgument(arguments[i], predicate.columns[i], body);
  body.placed.push_back(std::move(item));
}

void ClauseChecker::checkHome(Expression& node, Type* type, Body& body) {
  const bool isConstant = node.kind == Expression::Kind::Literal;
  if (!isConstant && node.kind != Expression::Kind::Variable) {
    fail(node.place, "in a body, the first argument of a fact is a variable or a node");
  }
  if (isConstant) expressions_.check(node, type, body.scope);
  if (!home_) {
    home_ = node;
    if (isConstant) node = newVariable(node.place);
    bind(node, type, body.scope);
    body.scope.emplace(kHost, Binding{node.name, node.type});
    if (!isConstant) return;
    body.waiting.push_back(operation(rete::linear::kEqual, node.place, operation(kHost, node.place), *home_));
    return;
  }
  const auto binding = body.scope.find(node.name);
  const bool same = isConstant
                        ? home_->kind == node.kind && home_->term == node.term
                        : binding != body.scope.end() && binding->second.name == body.scope.find(kHost)->second.name;
  if (!same) {
    const bool named = home_->kind == Expression::Kind::Variable && home_->name != kWildcard;
    fail(node.place, fmt::format("this rule spans two nodes: each fact that it reads must have {} as its first "
                                 "argument; send a fact to the other node instead",
                                 named ? inQuotes(home_->name) : "the same node"));
  }
  if (isConstant) node = operation(kHost, node.place);
  expressions_.check(node, type, body.scope);
}

void ClauseChecker::checkPatternArgument(Expression& argument, Type* type, Body& body) {
  if (isUnbound(argument, body.scope)) return bind(argument, type, body.scope);
  if (argument.kind == Expression::Kind::Variable || argument.kind == Expression::Kind::Literal) {
    return expressions_.check(argument, type, body.scope);
  }
  if (argument.is(rete::linear::kList) || argument.is(rete::linear::kCons) || argument.is(rete::linear::kStruct)) {
    const std::vector<Type*> parts = expressions_.operandTypes(argument, type);
    for (std::size_t i = 0; i < parts.size(); ++i) checkPatternArgument(argument.operands[i], parts[i], body);
    return;
  }
  const Expression standIn = newVariable(argument.place);
  body.waiting.push_back(operation(rete::linear::kEqual, standIn.place, standIn, std::exchange(argument, standIn)));
  bind(argument, type, body.scope);
}

/// Always takes the first condition that is ready, so that one which guards another still comes before it.
void ClauseChecker::placeConditions(Body& body) {
  for (std::size_t i = 0; i < body.waiting.size();) {
    Expression condition = std::move(body.waiting[i]);
    if (place(condition, body)) {
      body.waiting.erase(body.waiting.begin() + static_cast<std::ptrdiff_t>(i));
      i = 0;
    } else {
      body.waiting[i++] = std::move(condition);
    }
  }
}

bool ClauseChecker::place(Expression& condition, Body& body) {
  if (firstUnbound(condition, body.scope) == nullptr) {
    expressions_.check(condition, types_.scalar(TypeKind::Bool), body.scope);
    body.placed.push_back({Item::Kind::Test, condition.place, std::move(condition)});
    return true;
  }
  if (!condition.is(rete::linear::kEqual)) return false;
  for (const std::size_t side : {0U, 1U}) {
    Expression& target = condition.operands[side];
    Expression& value = condition.operands[1 - side];
    if (!isAssignable(target, body.scope) || firstUnbound(value, body.scope) != nullptr) continue;
    assign(std::move(target), std::move(value), body);
    return true;
  }
  return false;
}

/// A struct on the left is taken apart: each field is a condition of its own.
void ClauseChecker::assign(Expression target, Expression value, Body& body) {
  const rete::Place start = target.place;
  Type* const type = types_.gap();
  expressions_.check(value, type, body.scope);
  Expression whole = target.is(rete::linear::kStruct) ? newVariable(start) : target;
  if (target.is(rete::linear::kStruct)) {
    const std::vector<Type*> fields = expressions_.operandTypes(target, type);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      Expression index = literal(terms_.integer(static_cast<std::int64_t>(i)), start);
      Expression field = operation(rete::linear::kField, start, whole, std::move(index));
      field.type = fields[i];
      body.waiting.push_back(operation(rete::linear::kEqual, start, std::move(field), std::move(target.operands[i])));
    }
  }
  bind(whole, type, body.scope);
  body.placed.push_back(
      {Item::Kind::Let, start, operation(rete::linear::kEqual, start, std::move(whole), std::move(value))});
}

void ClauseChecker::checkHead(std::vector<Item>& items, const Scope& scope) {
  std::vector<Item> kept;
  for (auto item = items.begin(); item != items.end(); ++item) {
    const bool assigns = item->kind == Item::Kind::Plain && item->expression.is(rete::linear::kEqual) &&
                         isAssignable(item->expression.operands.front(), scope);
    if (assigns) {
      std::move(item + 1, items.end(), std::back_inserter(item->head));
      checkAssignment(*item, scope);
      kept.push_back(std::move(*item));
      break;
    }
    if (checkHeadItem(*item, scope)) kept.push_back(std::move(*item));
  }
  items = std::move(kept);
}

bool ClauseChecker::checkHeadItem(Item& item, const Scope& scope) {
  if (item.kind == Item::Kind::Exists) {
    checkExists(item, scope);
    return true;
  }
  if (item.kind == Item::Kind::ForEach) {
    checkForEach(item, scope);
    return true;
  }
  if (item.kind == Item::Kind::Choice) {
    checkChoice(item, scope);
    return true;
  }
  if (isOne(item)) return false;
  Expression& fact = item.expression;
  if (fact.kind == Expression::Kind::Name && definitions_.predicates().contains(fact.name)) expander_.expand(fact);
  if (fact.kind != Expression::Kind::Call) fail(item.place, "expected a fact or '1'; a condition belongs in a body");
  if (item.kind == Item::Kind::Dollar) fail(item.place, "'$' reads a fact, so it can only stand in a body");
  for (Expression& argument : fact.operands) expander_.expand(argument);
  if (item.kind == Item::Kind::Plain && !definitions_.predicates().contains(fact.name)) {
    return checkDirective(item, scope);
  }
  const Predicate& predicate = predicateOf(item);
  for (std::size_t i = 0; i < fact.operands.size(); ++i) {
    expressions_.check(fact.operands[i], predicate.columns[i], scope);
  }
  return true;
}

bool ClauseChecker::checkDirective(Item& item, const Scope& scope) {
  Expression& call = item.expression;
  const DirectiveForm* form = findDirective(call.name);
  if (form == nullptr) definitions_.failUnknownPredicate(call.name, call.place);
  checkArity(call, form->second ? 2 : 1);
  expressions_.check(call.operands.front(), types_.scalar(TypeKind::Node), scope);
  if (Expression& second = call.operands.back(); form->second == TypeKind::Int && isPartition(second)) {
    checkArity(second, 4);
    for (Expression& operand : second.operands) expressions_.check(operand, types_.scalar(TypeKind::Int), scope);
  } else if (form->second) {
    expressions_.check(second, types_.scalar(*form->second), scope);
  }
  item.kind = Item::Kind::Directive;
  return !form->placesNode;
}

/// Makes it a comprehension with one match, whose head is all that follows the assignment.
void ClauseChecker::checkAssignment(Item& item, Scope scope) {
  if (++headAssignments_ > kMaxNesting) {
    fail(item.place, fmt::format("a head has at most {} assignments", kMaxNesting));
  }
  expander_.expand(item.expression);
  Body body{scope};
  body.waiting.push_back(std::move(item.expression));
  placeConditions(body);
  failIfWaiting(body);
  if (std::ranges::count(body.placed, Item::Kind::Test, &Item::kind) > 0) {
    fail(item.place, "in a head, each field on the left of '=' must be a new variable");
  }
  item.kind = Item::Kind::ForEach;
  item.body = std::move(body.placed);
  checkHead(item.head, scope);
}

/// Makes it a comprehension that evaluates the condition once, around one for each branch.
void ClauseChecker::checkChoice(Item& item, Scope scope) {
  expander_.expand(item.expression);
  Type* const boolean = types_.scalar(TypeKind::Bool);
  expressions_.check(item.expression, boolean, scope);
  Expression outcome = newVariable(item.place);
  bind(outcome, boolean, scope);
  Item choice{Item::Kind::ForEach, item.place};
  choice.body.push_back(
      {Item::Kind::Let, item.place, operation(rete::linear::kEqual, item.place, outcome, std::move(item.expression))});
  for (const bool holds : {true, false}) {
    Item branch{Item::Kind::ForEach, item.place};
    branch.head = std::move(holds ? item.head : item.finalHead);
    checkHead(branch.head, scope);
    Expression test = operation(rete::linear::kEqual, item.place, outcome, literal(terms_.boolean(holds), item.place));
    expressions_.check(test, boolean, scope);
    branch.body.push_back({Item::Kind::Test, item.place, std::move(test)});
    if (!branch.head.empty()) choice.head.push_back(std::move(branch));
  }
  item = std::move(choice);
}

void ClauseChecker::checkExists(Item& item, Scope scope) {
  for (Expression& node : item.variables) {
    if (scope.contains(node.name)) {
      fail(node.place, fmt::format("{} is already bound; a new node needs a new name", inQuotes(node.name)));
    }
    bind(node, types_.scalar(TypeKind::Node), scope);
  }
  checkHead(item.head, scope);
}

void ClauseChecker::checkForEach(Item& item, const Scope& outer) {
  if (!home_) fail(item.place, "in an axiom, a comprehension or an aggregate needs a variable for its node");
  Scope inner = outer;
  for (const Expression& local : item.variables) inner.erase(local.name);
  for (const Reduction& accumulator : item.accumulators) {
    if (accumulator.name != "count") inner.erase(accumulator.value.name);
  }
  checkBody(item.body, inner);
  checkHead(item.head, inner);
  Scope results;
  for (Reduction& accumulator : item.accumulators) {
    accumulator.result = accumulator.value;
    if (results.contains(accumulator.result.name)) {
      fail(accumulator.result.place,
           fmt::format("{} names two results; assign it to a second variable in the body, and use that here",
                       inQuotes(accumulator.result.name)));
    }
    bind(accumulator.result, checkAccumulator(accumulator, inner), results);
  }
  results.insert(outer.begin(), outer.end());
  checkHead(item.finalHead, results);
}

/// Gives the type of the result.
Type* ClauseChecker::checkAccumulator(Reduction& accumulator, const Scope& scope) {
  const std::string& name = accumulator.name;
  if (name != "sum" && name != "count" && name != "min" && name != "max" && name != "collect") {
    fail(accumulator.place,
         fmt::format("an aggregate is 'sum', 'count', 'min', 'max' or 'collect', not {}", inQuotes(name)));
  }
  Type* type = types_.gap(name == "collect" ? Type::Gap::Anything : Type::Gap::Number);
  if (name == "count") {
    accumulator.value = literal(terms_.integer(1), accumulator.place);
    type = types_.scalar(TypeKind::Int);
  }
  expressions_.check(accumulator.value, type, scope);
  return name == "collect" ? types_.listOf(type) : type;
}

const Predicate& ClauseChecker::predicateOf(const Item& item) {
  const Expression& fact = item.expression;
  const auto found = definitions_.predicates().find(fact.name);
  if (found == definitions_.predicates().end()) {
    if (findDirective(fact.name) == nullptr) definitions_.failUnknownPredicate(fact.name, fact.place);
    fail(item.place, fmt::format("{} is a directive, which stands in a head without a mark", inQuotes(fact.name)));
  }
  const Predicate& predicate = found->second;
  if (predicate.linear && item.kind == Item::Kind::Bang) {
    fail(item.place,
         fmt::format("{} is linear, so it takes no '!'; in a body, '$' reads it and keeps it", inQuotes(fact.name)));
  }
  if (!predicate.linear && item.kind != Item::Kind::Bang) {
    fail(item.place, fmt::format("{} is persistent, so write '!{}', or declare it with 'type linear'",
                                 inQuotes(fact.name), fact.name));
  }
  checkArity(fact, predicate.columns.size());
  return predicate;
}

bool ClauseChecker::isOne(const Item& item) const {
  return item.kind == Item::Kind::Plain && item.expression.kind == Expression::Kind::Literal &&
         terms_.wholeValue(item.expression.term) == 1;
}

/// The first variable of a name keeps it.
void ClauseChecker::bind(Expression& target, Type* type, Scope& scope) {
  const std::string written = target.name;
  if (written == kWildcard || !usedNames_.insert(written).second) target.name += fmt::format(" {}", ++newNames_);
  target.type = type;
  if (written != kWildcard) scope[written] = {target.name, type};
}

Expression ClauseChecker::newVariable(const rete::Place& place) {
  return variable(fmt::format("_ {}", ++newNames_), place);
}

}  // namespace retex::parser::meld
