#include "parser/meld/clause_parser.h"

#include <utility>

namespace retex::parser::meld {

Clause ClauseParser::parse() {
  Clause clause{.place = tokens_.place()};
  if (atReduction()) {
    tokens_.take();
    clause.selector.push_back(parseReduction());
    tokens_.expect("|", "and the body");
    clause.body = parseItems(Side::Body);
    tokens_.expect("]", "to end the selector");
    tokens_.expect("-o", "and a head");
    clause.head = parseItems(Side::Head);
  } else {
    clause.head = parseItems(Side::Body);
    if (tokens_.at(":-")) fail(tokens_.place(), "classic Meld's ':-' rules are not supported; write 'body -o head.'");
    if (tokens_.accept("-o")) {
      clause.body = std::exchange(clause.head, parseItems(Side::Head));
    } else if (!tokens_.at(".")) {
      tokens_.failExpecting("',', '-o' or '.'");
    }
  }
  if (!tokens_.accept(".")) tokens_.failExpecting("',' or '.'");
  clause.length = tokens_.previousEnd() - clause.place.offset;
  return clause;
}

/// Tells a selector or an aggregate from a list.
bool ClauseParser::atReduction() {
  if (!tokens_.at("[")) return false;
  const Token first = tokens_.peek();
  const Token second = tokens_.peek(2);
  if (first.text == ":") return second.kind == Token::Kind::Name;
  if (first.kind != Token::Kind::Name) return false;
  return second.text == "=>" || first.text == "random" || first.text == "custom";
}

Reduction ClauseParser::parseReduction() {
  const bool colon = tokens_.accept(":");
  Reduction reduction{.place = tokens_.place()};
  reduction.name = tokens_.expect(Token::Kind::Name, "an operation such as 'min'").text;
  if (reduction.name == "custom") {
    fail(reduction.place, "custom aggregates are not supported; 'collect' the values and reduce the list");
  }
  if (reduction.name == "random" && tokens_.at("|")) {
    reduction.value = variable(std::string(kWildcard), reduction.place);
    return reduction;
  }
  if (!colon) tokens_.expect("=>", "and a variable");
  reduction.value = expressions_.parseVariable();
  return reduction;
}

std::vector<Item> ClauseParser::parseItems(Side side) {
  const Scanner::Nesting nesting = tokens_.nest();
  std::vector<Item> items;
  do {
    items.push_back(parseItem(side));
  } while (tokens_.accept(","));
  return items;
}

Item ClauseParser::parseItem(Side side) {
  Item item{.place = tokens_.place()};
  if (tokens_.at("!") || tokens_.at("$")) {
    item.kind = tokens_.take().text == "!" ? Item::Kind::Bang : Item::Kind::Dollar;
    item.expression = expressions_.parseCall();
  } else if (tokens_.at("exists") && tokens_.peek().text != "(") {
    parseExists(item);
  } else if (side == Side::Head && (tokens_.at("if") || (tokens_.at("(") && tokens_.peek().text == "if"))) {
    parseChoice(item);
  } else if (tokens_.at("{")) {
    parseComprehension(item);
  } else if (atReduction()) {
    parseAggregate(item);
  } else if (tokens_.at(Token::Kind::End) || tokens_.at(".") || tokens_.at("-o") || tokens_.at("#")) {
    tokens_.failExpecting("a fact, a condition or '1'");
  } else {
    item.expression = expressions_.parse();
  }
  return item;
}

void ClauseParser::parseChoice(Item& item) {
  item.kind = Item::Kind::Choice;
  const bool bracketed = tokens_.accept("(");
  tokens_.take();
  item.expression = expressions_.parse();
  tokens_.expect("then", "after the condition");
  item.head = parseItems(Side::Head);
  if (tokens_.accept("otherwise") || tokens_.accept("else")) item.finalHead = parseItems(Side::Head);
  tokens_.expect("end", "to close the 'if'");
  if (bracketed) tokens_.expect(")", "to close the bracket");
}

void ClauseParser::parseExists(Item& item) {
  item.kind = Item::Kind::Exists;
  tokens_.take();
  item.variables = parseVariables();
  tokens_.expect(".", "after the new nodes");
  tokens_.expect("(", "and the facts of the new nodes");
  item.head = parseItems(Side::Head);
  if (!tokens_.accept(")")) tokens_.failExpecting("',' or ')'");
}

void ClauseParser::parseComprehension(Item& item) {
  tokens_.take();
  parseLocalsAndBody(item);
  item.head = parseInnerHead();
  tokens_.expect("}", "to end the comprehension");
}

void ClauseParser::parseAggregate(Item& item) {
  tokens_.take();
  do {
    item.accumulators.push_back(parseReduction());
  } while (tokens_.accept(","));
  tokens_.expect("|", "and the body");
  parseLocalsAndBody(item);
  item.finalHead = parseInnerHead();
  if (tokens_.accept("|")) item.head = std::exchange(item.finalHead, parseInnerHead());
  tokens_.expect("]", "to end the aggregate");
}

std::vector<Expression> ClauseParser::parseVariables() {
  std::vector<Expression> variables;
  do {
    variables.push_back(expressions_.parseVariable());
  } while (tokens_.accept(","));
  return variables;
}

void ClauseParser::parseLocalsAndBody(Item& item) {
  item.kind = Item::Kind::ForEach;
  const bool listed = tokens_.at(Token::Kind::Variable) && (tokens_.peek().text == "," || tokens_.peek().text == "|");
  if (listed) item.variables = parseVariables();
  if (listed || tokens_.accept(".") || tokens_.at("|")) tokens_.expect("|", "after the variables");
  item.body = parseItems(Side::Body);
  tokens_.expect("|", "and a head");
}

std::vector<Item> ClauseParser::parseInnerHead() {
  if (tokens_.at("|") || tokens_.at("]") || tokens_.at("}")) return {};
  return parseItems(Side::Head);
}

}  // namespace retex::parser::meld
