#include "parser/meld/expander.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "parser/meld/expression_parser.h"
#include "parser/text/limits.h"
#include "parser/text/text_reader.h"
#include "rete/linear/operators.h"

namespace retex::parser::meld {
namespace {

// Definitions that each use the last one twice grow exponentially. Growth in step with the text is allowed.
constexpr std::size_t kFreeExpansion = 500'000;
constexpr std::size_t kExpansionPerExpression = 32;

}  // namespace

void Expander::expand(Expression& expression) {
  open_.clear();
  Locals locals;
  expand(expression, locals, 0);
}

Expression Expander::expandAlone(const ValueDefinition& function) {
  open_.clear();
  Locals parameters = parametersOf(function);
  return writeOut(function, function.place, parameters, 0);
}

void Expander::expand(Expression& expression, Locals& locals, std::size_t depth) {
  const rete::Place& blamed = open_.empty() ? expression.place : outermostUse_;
  if (depth > kMaxNesting) {
    fail(blamed, fmt::format("written out, this expression is more than {} operations deep", kMaxNesting));
  }
  if (open_.empty()) {
    ++written_;
  } else if (++added_ > kFreeExpansion + kExpansionPerExpression * written_) {
    fail(blamed, "written out, the constants and functions of this program are too large");
  }
  if (expression.kind == Expression::Kind::Variable) {
    const auto local = std::find_if(locals.rbegin(), locals.rend(), [&](const auto& candidate) {
      return candidate.first == expression.name && expression.name != kWildcard;
    });
    if (local != locals.rend()) {
      expression = {Expression::Kind::Local, local->second.name, {}, expression.place, {}, 0, local->second.type};
    } else if (!open_.empty()) {
      fail(expression.place, fmt::format("{} is not bound in the definition of {}", inQuotes(expression.name),
                                         inQuotes(open_.back()->name)));
    }
    return;
  }
  if (expression.kind == Expression::Kind::Name) return expandConstant(expression, depth);
  if (expression.is(rete::linear::kLet)) return expandLet(expression, locals, depth);
  const auto& functions = definitions_.functions();
  const auto function = expression.kind == Expression::Kind::Call ? functions.find(expression.name) : functions.end();
  const std::size_t lets = function == functions.end() ? 0 : expression.operands.size();
  for (Expression& operand : expression.operands) expand(operand, locals, depth + lets + 1);
  if (function != functions.end()) expandCall(expression, *function->second, depth + lets);
}

void Expander::expandLet(Expression& let, Locals& locals, std::size_t depth) {
  expand(let.operands[1], locals, depth + 1);
  Expression& name = let.operands[0];
  locals.emplace_back(name.name, newLocal(name.name, name.place));
  name = locals.back().second;
  expand(let.operands[2], locals, depth + 1);
  locals.pop_back();
}

void Expander::expandConstant(Expression& use, std::size_t depth) {
  Locals none;
  Expression value = use.name.starts_with('@') ? argumentOf(use) : writeOut(constantOf(use), use.place, none, depth);
  value.place = use.place;
  use = std::move(value);
}

void Expander::expandCall(Expression& call, const ValueDefinition& function, std::size_t depth) {
  checkArity(call, function.parameters.size());
  Locals parameters = parametersOf(function);
  Expression result = writeOut(function, call.place, parameters, depth);
  for (std::size_t i = parameters.size(); i-- > 0;) {
    result = operation(rete::linear::kLet, call.place, std::move(parameters[i].second), std::move(call.operands[i]),
                       std::move(result));
  }
  call = std::move(result);
}

Expression Expander::writeOut(const ValueDefinition& definition, const rete::Place& use, Locals& locals,
                              std::size_t depth) {
  if (std::ranges::find(open_, &definition) != open_.end()) {
    fail(use, fmt::format("{} is defined in terms of itself{}", inQuotes(definition.name),
                          definition.result ? "; a 'fun' cannot be recursive, so loop with a rule" : ""));
  }
  if (open_.empty()) outermostUse_ = use;
  open_.push_back(&definition);
  Expression value = definition.value;
  expand(value, locals, depth + 1);
  open_.pop_back();
  if (!definition.result) return value;
  Expression declared = operation(kDeclared, use, std::move(value));
  declared.type = definitions_.typeNamed(*definition.result);
  return declared;
}

Expander::Locals Expander::parametersOf(const ValueDefinition& function) {
  Locals parameters;
  for (const Slot& parameter : function.parameters) {
    parameters.emplace_back(parameter.name, newLocal(parameter.name, parameter.type.place));
    parameters.back().second.type = definitions_.typeNamed(parameter.type);
  }
  return parameters;
}

Expression Expander::newLocal(const std::string& name, const rete::Place& place) {
  return {Expression::Kind::Local, fmt::format("{} let {}", name, ++localCount_), {}, place};
}

const ValueDefinition& Expander::constantOf(const Expression& use) {
  if (const auto known = supplied_.find(use.name); known != supplied_.end()) return known->second;
  if (const auto setting = settings_.constants.find(use.name); setting != settings_.constants.end()) {
    Tokens tokens(makeSource(fmt::format("<--const {}>", use.name), setting->second));
    ValueDefinition definition{.name = use.name, .place = tokens.place()};
    definition.value = ExpressionParser(terms_, tokens).parse();
    if (!tokens.at(Token::Kind::End)) tokens.failExpecting("the end of the value");
    return supplied_.emplace(use.name, std::move(definition)).first->second;
  }
  const auto& constants = definitions_.constants();
  if (const auto known = constants.find(use.name); known != constants.end()) return *known->second;
  if (definitions_.predicates().contains(use.name)) {
    fail(use.place, fmt::format("{} is a predicate, and needs its arguments", inQuotes(use.name)));
  }
  std::string advice = rete::suggestion(use.name, namesOf(constants));
  if (constants.contains(use.name.substr(0, use.name.find('-')))) advice = "; to subtract, put spaces around '-'";
  if (advice.empty()) advice = fmt::format("; define it with 'const', or pass --const={}=VALUE", use.name);
  fail(use.place, fmt::format("unknown constant {}{}", inQuotes(use.name), advice));
}

Expression Expander::argumentOf(const Expression& use) {
  const std::string_view digits = std::string_view(use.name).substr(std::string_view("@arg").size());
  std::size_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (number == 0 || number > settings_.arguments.size()) {
    fail(use.place, fmt::format("there is no {}; arguments follow '--' in the command, and the first is '@arg1'",
                                inQuotes(use.name)));
  }
  return literal(terms_.string(settings_.arguments[number - 1]), use.place);
}

}  // namespace retex::parser::meld
