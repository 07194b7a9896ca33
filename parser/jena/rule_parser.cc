#include "parser/jena/rule_parser.h"

#include <fmt/core.h>

#include <utility>

#include "parser/jena/step_parser.h"
#include "parser/jena/tokens.h"

namespace retex::parser::jena {

using rete::Rule;

Rule RuleParser::parseRule() {
  terms_.startRule();
  return parseRuleAtAnyDepth();
}

Rule RuleParser::parseGoal() {
  skipSeparators(scanner_);
  Rule goal{.place = scanner_.place()};
  setBody(goal, parseSide());
  if (goal.body.empty()) scanner_.failExpecting("a triple in brackets or name(...)");
  scanner_.accept('.');
  skipSpace(scanner_);
  if (!scanner_.atEnd()) scanner_.failExpecting("the end of the goal");
  goal.length = scanner_.offset() - goal.place.offset;
  return goal;
}

Rule RuleParser::parseRuleAtAnyDepth() {
  const Scanner::Nesting nesting(scanner_);
  Rule rule{.place = scanner_.place()};
  const bool bracketed = scanner_.accept('[');
  parseName(rule);
  Side left = parseSide();
  rule.backward = scanner_.accept("<-");
  if (!rule.backward && !scanner_.accept("->")) {
    const bool fact = !bracketed && !left.steps.empty() && scanner_.peek() == '.';
    if (fact) scanner_.failAt(rule.place.offset, "a fact in a rule file needs '->' before it");
    scanner_.failExpecting("'->' or '<-'");
  }
  Side right = parseSide();
  parseEnd(rule, bracketed);
  rule.length = scanner_.offset() - rule.place.offset;
  if (rule.backward) std::swap(left, right);
  setBody(rule, std::move(left));
  setHead(rule, std::move(right));
  return rule;
}

void RuleParser::parseName(Rule& rule) {
  skipSeparators(scanner_);
  const std::size_t start = scanner_.offset();
  const std::string_view word = takeWord(scanner_);
  if (word.ends_with(':')) {
    rule.name = word.substr(0, word.size() - 1);
  } else {
    scanner_.seek(start);
  }
}

RuleParser::Side RuleParser::parseSide() {
  Side side;
  for (skipSeparators(scanner_); !atSideEnd(); skipSeparators(scanner_)) {
    if (scanner_.peek() == '[') {
      side.rules.push_back(parseRuleAtAnyDepth());
      continue;
    }
    if (!side.steps.empty() && scanner_.accept('&')) {
      if (!side.ampersand) side.ampersand = scanner_.offset() - 1;
      skipSeparators(scanner_);
    }
    side.steps.push_back(parseStep(scanner_, terms_));
  }
  return side;
}

bool RuleParser::atSideEnd() const {
  const char next = scanner_.peek();
  return scanner_.atEnd() || next == '.' || next == ']' || next == '@' || scanner_.lookingAt("->") ||
         scanner_.lookingAt("<-");
}

// As in Jena, either mark ends either form of rule.
void RuleParser::parseEnd(const Rule& rule, bool bracketed) {
  if (scanner_.accept(']')) return;
  if (scanner_.accept('.')) {
    skipSpace(scanner_);
    if (bracketed) scanner_.accept(']');
    return;
  }
  const std::string_view mark = bracketed ? "']'" : "'.'";
  if (scanner_.atEnd() || scanner_.peek() == '@') {
    scanner_.failAt(rule.place.offset, fmt::format("this rule has no closing {}", mark));
  }
  scanner_.fail(
      fmt::format("a second arrow in the rule from line {}; is its closing {} missing?", rule.place.line(), mark));
}

void RuleParser::setBody(Rule& rule, Side body) const {
  if (!body.rules.empty()) scanner_.failAt(body.rules[0].place.offset, "a nested rule may stand only in a head");
  rule.body = std::move(body.steps);
  rule.serial = body.ampersand.has_value();
}

void RuleParser::setHead(Rule& rule, Side head) const {
  if (head.ampersand) scanner_.failAt(*head.ampersand, "'&' joins the steps of a body; in a head, write ','");
  rule.head = std::move(head.steps);
  rule.nested = std::move(head.rules);
}

}  // namespace retex::parser::jena
