#include "parser/meld/expression_checker.h"

#include <fmt/core.h>

#include <utility>

#include "parser/meld/expression_parser.h"
#include "parser/text/text_reader.h"
#include "rete/linear/functions.h"
#include "rete/linear/operators.h"

namespace retex::parser::meld {
namespace {

bool isVariableOrHost(const Expression& expression) {
  return expression.kind == Expression::Kind::Variable || expression.is(kHost);
}

/// The compiler's names are those that were written, and then a space and more.
std::string_view writtenName(std::string_view name) { return name.substr(0, name.find(' ')); }

/// The middle of `expected int, ... float`.
std::string blame(const Expression& expression) {
  if (expression.kind == Expression::Kind::Variable || expression.kind == Expression::Kind::Local) {
    return fmt::format("but {} is", inQuotes(writtenName(expression.name)));
  }
  const bool isValue = expression.kind == Expression::Kind::Literal || expression.is(rete::linear::kList) ||
                       expression.is(rete::linear::kCons) || expression.is(rete::linear::kStruct);
  if (isValue) return "found";
  return expression.is(kDeclared) ? "but this function gives" : fmt::format("but {} gives", inQuotes(expression.name));
}

}  // namespace

const Expression* firstUnbound(const Expression& expression, const Scope& scope) {
  if (isVariableOrHost(expression)) return scope.contains(expression.name) ? nullptr : &expression;
  for (const Expression& operand : expression.operands) {
    if (const Expression* unbound = firstUnbound(operand, scope)) return unbound;
  }
  return nullptr;
}

void failUnbound(const Expression& unbound, const Scope& scope) {
  if (unbound.name == kWildcard) fail(unbound.place, "'_' can only stand in a fact of a body");
  if (unbound.is(kHost)) fail(unbound.place, "'@host' is the node of a rule's body, and there is none here");
  const std::string nearest = unbound.name.size() > 2 ? rete::suggestion(unbound.name, namesOf(scope)) : "";
  fail(unbound.place,
       fmt::format("{} is not bound by a fact or an assignment in the body{}", inQuotes(unbound.name), nearest));
}

void ExpressionChecker::check(Expression& expression, Type* wanted, const Scope& scope) {
  if (expression.kind == Expression::Kind::Literal) return require(expression, typeOfLiteral(expression.term), wanted);
  if (expression.kind == Expression::Kind::Local) {
    return require(expression, expression.type != nullptr ? expression.type : locals_.at(expression.name), wanted);
  }
  if (isVariableOrHost(expression)) {
    const auto binding = scope.find(expression.name);
    if (binding == scope.end()) failUnbound(expression, scope);
    expression.kind = Expression::Kind::Variable;
    require(expression, binding->second.type, wanted);
    expression.name = binding->second.name;
    return;
  }
  if (expression.is(rete::linear::kLet)) return checkLet(expression, wanted, scope);
  const std::vector<Type*> operands = operandTypes(expression, wanted);
  for (std::size_t i = 0; i < operands.size(); ++i) check(expression.operands[i], operands[i], scope);
}

std::vector<Type*> ExpressionChecker::operandTypes(Expression& expression, Type* wanted) {
  Signature signature =
      expression.kind == Expression::Kind::Operation ? signatureOfOperation(expression) : signatureOfCall(expression);
  checkArity(expression, signature.operands.size());
  require(expression, signature.result, wanted);
  return std::move(signature.operands);
}

void ExpressionChecker::checkLet(Expression& let, Type* wanted, const Scope& scope) {
  Expression& local = let.operands[0];
  if (local.type == nullptr) local.type = types_.gap();
  check(let.operands[1], local.type, scope);
  locals_[local.name] = local.type;
  check(let.operands[2], wanted, scope);
  locals_.erase(local.name);
  let.type = wanted;
}

void ExpressionChecker::require(Expression& expression, Type* found, Type* wanted) {
  expression.type = found;
  if (types_.unify(found, wanted, expression.place)) return;
  const std::string expected = types_.describe(wanted, expression.place);
  std::string actual = types_.describe(found, expression.place);
  if (expression.kind == Expression::Kind::Literal && actual == "number") actual = "int";
  if (expected == "_") fail(expression.place, "this value would have to hold a value of its own type");
  std::string_view advice;
  if (expected == "float" && actual == "int") advice = "; convert it with float(...)";
  if (expected == "int" && actual == "float") advice = "; convert it with int(...)";
  if (expected == "string" && expression.is(rete::linear::kAdd)) advice = "; join strings with '++'";
  fail(expression.place, fmt::format("expected {}, {} {}{}", expected, blame(expression), actual, advice));
}

Type* ExpressionChecker::typeOfLiteral(rete::Term term) {
  const rete::TermKind kind = terms_.kind(term);
  if (kind == rete::TermKind::Integer) return types_.gap(Type::Gap::Number);
  if (kind == rete::TermKind::Float) return types_.scalar(TypeKind::Float);
  if (kind == rete::TermKind::Boolean) return types_.scalar(TypeKind::Bool);
  return types_.scalar(kind == rete::TermKind::String ? TypeKind::String : TypeKind::Node);
}

ExpressionChecker::Signature ExpressionChecker::signatureOfOperation(const Expression& expression) {
  using namespace rete::linear;  // NOLINT(google-build-using-namespace)
  const std::string_view name = expression.name;
  Type* const integer = types_.scalar(TypeKind::Int);
  Type* const boolean = types_.scalar(TypeKind::Bool);
  if (name == kDeclared) return {{expression.type}, expression.type};
  if (name == kWorld || name == kCpus) return {{}, integer};
  if (name == kRemainder) return {{integer, integer}, integer};
  if (name == kAnd || name == kOr || name == kNot) return {{boolean, boolean}, boolean};
  if (name == kAdd || name == kSubtract || name == kMultiply || name == kDivide || name == kJoin) {
    Type* const operand = types_.gap(name == kJoin ? Type::Gap::Sequence : Type::Gap::Number);
    return {{operand, operand}, operand};
  }
  if (name == kStruct) {
    std::vector<Type*> fields(expression.operands.size());
    for (Type*& field : fields) field = types_.gap();
    return {fields, types_.composite(TypeKind::Struct, fields)};
  }
  Type* const any = types_.gap();
  if (name == kField) return {{any, integer}, expression.type};
  if (name == kIf) return {{boolean, any, any}, any};
  if (name == kList) return {std::vector(expression.operands.size(), any), types_.listOf(any)};
  if (name == kCons) return {{any, types_.listOf(any)}, types_.listOf(any)};
  return {{any, any}, boolean};
}

ExpressionChecker::Signature ExpressionChecker::signatureOfCall(const Expression& call) {
  if (call.name == rete::linear::kToFloat) return {{types_.scalar(TypeKind::Int)}, types_.scalar(TypeKind::Float)};
  Signature signature;
  ByName<Type*> generics;
  for (const TypeName& name : libraryTypes(call)) signature.operands.push_back(definitions_.typeNamed(name, &generics));
  signature.result = signature.operands.back();
  signature.operands.pop_back();
  return signature;
}

const std::vector<TypeName>& ExpressionChecker::libraryTypes(const Expression& call) {
  if (const auto known = library_.find(call.name); known != library_.end()) return known->second;
  const rete::linear::Function* function = rete::linear::findFunction(call.name);
  if (function == nullptr) {
    if (definitions_.predicates().contains(call.name)) {
      fail(call.place, fmt::format("{} is a predicate, and a fact cannot be part of a value", inQuotes(call.name)));
    }
    rejectSensing(call.name, call.place);
    std::vector<std::string> names = namesOf(definitions_.functions());
    names.emplace_back(rete::linear::kToFloat);
    for (const rete::linear::Function& known : rete::linear::allFunctions()) names.emplace_back(known.name);
    fail(call.place, fmt::format("unknown function {}{}", inQuotes(call.name), rete::suggestion(call.name, names)));
  }
  std::vector<TypeName>& names = library_[call.name];
  for (Tokens tokens(makeSource(call.name, function->signature)); !tokens.at(Token::Kind::End);) {
    if (!tokens.accept(",") && !tokens.accept("-") && !tokens.accept(">")) names.push_back(parseTypeName(tokens));
  }
  return names;
}

}  // namespace retex::parser::meld
