#include "parser/meld/expression_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/text/limits.h"
#include "parser/text/literals.h"
#include "rete/linear/operators.h"

namespace retex::parser::meld {
namespace {

namespace linear = rete::linear;

constexpr int kComparisonLevel = 3;

struct Infix {
  std::string_view text;
  int level;
  std::string_view meaning;
  Expression::Kind kind = Expression::Kind::Operation;
};

constexpr std::array<Infix, 18> kInfixes = {{
    {"||", 1, linear::kOr},
    {"&&", 2, linear::kAnd},
    {"=", kComparisonLevel, linear::kEqual},
    {"==", kComparisonLevel, linear::kEqual},
    {"<>", kComparisonLevel, linear::kUnequal},
    {"!=", kComparisonLevel, linear::kUnequal},
    {"<", kComparisonLevel, linear::kLess},
    {"<=", kComparisonLevel, linear::kAtMost},
    {">", kComparisonLevel, linear::kGreater},
    {">=", kComparisonLevel, linear::kAtLeast},
    {"in", kComparisonLevel, "lexists", Expression::Kind::Builtin},
    {"ins", kComparisonLevel, "lexistss", Expression::Kind::Builtin},
    {"++", 4, kJoin},
    {"+", 5, linear::kAdd},
    {"-", 5, linear::kSubtract},
    {"*", 6, linear::kMultiply},
    {"/", 6, linear::kDivide},
    {"%", 6, linear::kRemainder},
}};

/// Chains of operators and of list cells grow without any bracket, so the tokens' count of nesting misses them.
Expression measured(Expression expression) {
  for (const Expression& operand : expression.operands) {
    expression.height = std::max(expression.height, operand.height + 1);
  }
  if (expression.height > kMaxNesting) {
    fail(expression.place, fmt::format("this expression is more than {} operations deep", kMaxNesting));
  }
  return expression;
}

bool isNumeral(std::string_view text) { return !text.empty() && std::ranges::all_of(text, isDigit); }

}  // namespace

Expression ExpressionParser::parse() { return parseOperators(0, false); }

Expression ExpressionParser::parseOperators(int level, bool inLet) {
  const Scanner::Nesting nesting = tokens_.nest();
  Expression left = parseUnary(inLet);
  bool compared = false;
  while (!tokens_.at(",") && !tokens_.at(")") && !tokens_.at(".")) {
    const auto* infix = std::ranges::find(kInfixes, tokens_.current().text, &Infix::text);
    if (infix == kInfixes.end() || infix->level < level || (inLet && infix->text == "in")) break;
    const rete::Place place = tokens_.place();
    if (std::exchange(compared, infix->level == kComparisonLevel) && compared) {
      fail(place, "comparisons do not chain; join them with '&&'");
    }
    tokens_.take();
    Expression right = parseOperators(infix->level + 1, inLet);
    if (infix->text == "in") std::swap(left, right);
    left = measured(operation(infix->meaning, place, std::move(left), std::move(right)));
    left.kind = infix->kind;
  }
  return left;
}

Expression ExpressionParser::parseUnary(bool inLet) {
  if (!tokens_.at("-") && !tokens_.at("~") && !tokens_.at("not")) return parsePrimary();
  const rete::Place place = tokens_.place();
  if (tokens_.take().text != "-") {
    Expression operand = parseOperators(kComparisonLevel, inLet);
    Expression no = literal(terms_.boolean(false), place);
    return measured(operation(kNot, place, std::move(operand), std::move(no)));
  }
  if (tokens_.at(Token::Kind::Number)) return parseNumber("-", place);
  const Scanner::Nesting nesting = tokens_.nest();
  return measured(operation(linear::kSubtract, place, literal(terms_.integer(0), place), parseUnary(inLet)));
}

Expression ExpressionParser::parsePrimary() {
  rete::Place place = tokens_.place();
  if (tokens_.at(Token::Kind::Variable)) return parseVariable();
  if (tokens_.at(Token::Kind::At)) return parseAt();
  if (tokens_.at(Token::Kind::Number)) return parseNumber("", std::move(place));
  if (tokens_.at(Token::Kind::Name)) return parseWord();
  if (tokens_.at(Token::Kind::String)) return literal(terms_.string(tokens_.takeString()), std::move(place));
  if (tokens_.at("[")) return parseList();
  if (tokens_.accept(":")) {
    Expression fields = operation(linear::kStruct, std::move(place));
    fields.operands = parseArguments();
    if (fields.operands.empty()) fail(fields.place, "a struct needs at least one field");
    return measured(std::move(fields));
  }
  if (!tokens_.accept("(")) tokens_.failExpecting("a value");
  Expression inner = parse();
  if (tokens_.at(",")) fail(place, "a pair is written ':(first, second)'");
  tokens_.expect(")", "to close the bracket");
  return inner;
}

Expression ExpressionParser::parseVariable() {
  rete::Place place = tokens_.place();
  return variable(std::string(tokens_.expect(Token::Kind::Variable, "a variable").text), std::move(place));
}

Expression ExpressionParser::parseWord() {
  if (tokens_.at("if")) return parseIf();
  if (tokens_.at("let")) return parseLet();
  if (tokens_.at("then") || tokens_.at("else")) tokens_.failExpecting("a value");
  if (tokens_.peek().text == "(") return parseCall();
  rete::Place place = tokens_.place();
  const std::string_view word = tokens_.take().text;
  if (word == "true" || word == "false") return literal(terms_.boolean(word == "true"), std::move(place));
  if (word == "nil") return operation(linear::kList, std::move(place));
  return {Expression::Kind::Name, std::string(word), {}, std::move(place)};
}

Expression ExpressionParser::parseCall() {
  rete::Place place = tokens_.place();
  std::string name(tokens_.expect(Token::Kind::Name, "the name of a predicate").text);
  return measured({Expression::Kind::Call, std::move(name), parseArguments(), std::move(place)});
}

std::vector<Expression> ExpressionParser::parseArguments() {
  tokens_.expect("(", "and arguments");
  std::vector<Expression> arguments;
  if (tokens_.accept(")")) return arguments;
  constexpr std::size_t kUsualArguments = 3;
  arguments.reserve(kUsualArguments);
  do {
    arguments.push_back(parse());
  } while (tokens_.accept(","));
  if (!tokens_.accept(")")) tokens_.failExpecting("',' or ')'");
  return arguments;
}

Expression ExpressionParser::parseAt() {
  rete::Place place = tokens_.place();
  const std::string_view text = tokens_.current().text;
  if (text == linear::kWorld || text == linear::kCpus || text == kHost) {
    return operation(tokens_.take().text, std::move(place));
  }
  if (text == "@thread") fail(place, "thread-local facts are not supported, so there is no '@thread'");
  if (text.starts_with("@arg") && isNumeral(text.substr(4))) {
    return {Expression::Kind::Name, std::string(tokens_.take().text), {}, std::move(place)};
  }
  return literal(tokens_.takeNode(terms_), std::move(place));
}

Expression ExpressionParser::parseNumber(std::string_view sign, rete::Place place) {
  const rete::Term number = numberTerm(terms_, std::string(sign).append(tokens_.take().text));
  if (!number || terms_.kind(number) == rete::TermKind::Literal) fail(place, "this number does not fit in 64 bits");
  return literal(number, std::move(place));
}

Expression ExpressionParser::parseList() {
  Expression list = operation(linear::kList, tokens_.place());
  tokens_.take();
  if (tokens_.accept("]")) return list;
  do {
    list.operands.push_back(parse());
  } while (tokens_.accept(","));
  if (tokens_.accept("]")) return measured(std::move(list));
  if (!tokens_.accept("|")) tokens_.failExpecting("',', '|' or ']'");
  Expression tail = parse();
  tokens_.expect("]", "to end the list");
  for (auto item = list.operands.rbegin(); item != list.operands.rend(); ++item) {
    tail = measured(operation(linear::kCons, list.place, std::move(*item), std::move(tail)));
  }
  return tail;
}

Expression ExpressionParser::parseIf() {
  Expression choice = operation(linear::kIf, tokens_.place());
  tokens_.take();
  choice.operands.push_back(parse());
  tokens_.expect("then", "after the condition");
  choice.operands.push_back(parse());
  tokens_.expect("else", "and a second value");
  choice.operands.push_back(parse());
  tokens_.expect("end", "to close the 'if'");
  return measured(std::move(choice));
}

Expression ExpressionParser::parseLet() {
  Expression let = operation(linear::kLet, tokens_.place());
  tokens_.take();
  let.operands.push_back(parseVariable());
  tokens_.expect("=", "and a value");
  let.operands.push_back(parseOperators(0, true));
  tokens_.expect("in", "after the value");
  let.operands.push_back(parse());
  tokens_.expect("end", "to close the 'let'");
  return measured(std::move(let));
}

TypeName parseTypeName(Tokens& tokens) {
  const Scanner::Nesting nesting = tokens.nest();
  if (!tokens.at(Token::Kind::Name) && !tokens.at(Token::Kind::Variable) && !tokens.at(":")) {
    tokens.failExpecting("a type");
  }
  TypeName type{.place = tokens.place()};
  type.name = tokens.take().text;
  if (type.name == "list" || type.name == "array") type.parts.push_back(parseTypeName(tokens));
  if (type.name != ":") return type;
  tokens.expect("(", "and the types of the fields");
  do {
    type.parts.push_back(parseTypeName(tokens));
  } while (tokens.accept(","));
  if (!tokens.accept(")")) tokens.failExpecting("',' or ')'");
  return type;
}

}  // namespace retex::parser::meld
