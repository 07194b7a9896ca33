#include "parser/snepslog/wff_parser.h"

#include <fmt/core.h>

#include <charconv>

namespace retex::parser::snepslog {
namespace {

Wff rangeOf(std::vector<Wff> parts, std::size_t least, std::size_t most, bool negated = false) {
  rete::Place place = parts[0].place;
  return {.kind = Wff::Kind::Range,
          .negated = negated,
          .least = least,
          .most = most,
          .parts = std::move(parts),
          .place = std::move(place)};
}

Wff conjunctionOf(std::vector<Wff> parts) {
  const std::size_t count = parts.size();
  return count == 1 ? std::move(parts[0]) : rangeOf(std::move(parts), count, count);
}

Wff equivalenceOf(std::vector<Wff> parts) {
  const std::size_t count = parts.size();
  return rangeOf(std::move(parts), 1, count - 1, true);
}

}  // namespace

Statement WffParser::parseStatement(bool isGoal) {
  skipSpace(scanner_);
  Statement statement{.kind = isGoal ? Statement::Kind::Question : Statement::Kind::Assertion,
                      .place = scanner_.place()};
  const std::string first = lowerCase(takeWord(scanner_));
  // With a bracket right after it, `ask` is a predicate.
  if ((first == "ask" || first == "askifnot") && scanner_.peek() != '(' && scanner_.peek() != '.') {
    statement.kind = first == "ask" ? Statement::Kind::AskIfTrue : Statement::Kind::AskIfFalse;
  } else {
    scanner_.seek(statement.place.offset);
  }
  std::vector<Wff> joined;
  do {
    joined.push_back(parseWff());
    skipSpace(scanner_);
  } while (isGoal && scanner_.accept(','));
  statement.wff = conjunctionOf(std::move(joined));
  if (scanner_.accept('?')) {
    if (statement.kind == Statement::Kind::Assertion) statement.kind = Statement::Kind::Question;
  } else if (!scanner_.accept('.') && !scanner_.accept('!') && !isGoal) {
    scanner_.failExpecting("'.' or '?' to end the statement");
  }
  statement.length = scanner_.offset() - statement.place.offset;
  return statement;
}

Wff WffParser::parseWff() {
  const Scanner::Nesting nesting(scanner_);
  skipSpace(scanner_);
  const rete::Place place = scanner_.place();
  std::vector<Wff> parts;
  if (scanner_.peek() == '{') {
    parts = parseSet();
  } else {
    parts.push_back(parseDisjunction());
  }
  skipSpace(scanner_);
  if (scanner_.lookingAt("<=>")) {
    while (scanner_.accept("<=>")) {
      parts.push_back(parseDisjunction());
      skipSpace(scanner_);
    }
    return equivalenceOf(std::move(parts));
  }
  const std::size_t antecedents = parts.size();
  const std::optional<std::size_t> needed = parseArrow(antecedents);
  if (!needed) return conjunctionOf(std::move(parts));
  parts.push_back(parseWff());
  return {
      .kind = Wff::Kind::Entailment, .least = *needed, .most = antecedents, .parts = std::move(parts), .place = place};
}

/// Gives how many of the antecedents the arrow needs.
std::optional<std::size_t> WffParser::parseArrow(std::size_t antecedents) {
  if (scanner_.accept("&=>")) return antecedents;
  if (scanner_.accept("=>") || scanner_.accept("v=>") || scanner_.accept("V=>")) return 1;
  if (!isDigit(scanner_.peek())) return std::nullopt;
  const std::size_t start = scanner_.offset();
  const std::size_t needed = parseCount();
  if (!scanner_.accept("=>")) scanner_.failExpecting("'=>' after the number");
  if (needed == 0 || needed > antecedents) {
    scanner_.failAt(start, fmt::format("the number must be from 1 to {}, the number of antecedents", antecedents));
  }
  return needed;
}

Wff WffParser::parseJoined(std::string_view word, Wff (WffParser::*parseOperand)()) {
  Wff first = (this->*parseOperand)();
  if (!acceptWord(word)) return first;
  std::vector<Wff> parts{std::move(first)};
  do {
    parts.push_back((this->*parseOperand)());
  } while (acceptWord(word));
  const std::size_t count = parts.size();
  return rangeOf(std::move(parts), word == "and" ? count : 1, count);
}

Wff WffParser::parseUnary() {
  const Scanner::Nesting nesting(scanner_);
  skipSpace(scanner_);
  if (scanner_.accept('~')) {
    Wff wff = parseUnary();
    wff.negated = !wff.negated;
    return wff;
  }
  if (scanner_.accept('(')) {
    Wff wff = parseWff();
    expect(')');
    return wff;
  }
  const rete::Place place = scanner_.place();
  if (scanner_.peek() == '?') scanner_.fail("a predicate cannot be a variable");
  const std::string_view word = takeWord(scanner_);
  if (word.empty()) scanner_.failExpecting("a proposition");
  if (std::optional<Wff> wff = parseConnective(lowerCase(word))) {
    wff->place = place;
    return std::move(*wff);
  }
  return {.predicate = std::string(word), .arguments = terms_.parseArguments(), .place = place};
}

std::optional<Wff> WffParser::parseConnective(std::string_view word) {
  if (word == "all") return parseForAll();
  if (word == "andor" || word == "thresh") return parseBounds(word == "thresh");
  if (word == "exists" || word == "nexists") {
    scanner_.failAt(scanner_.offset() - word.size(),
                    "there is no existential quantifier; name the individual with a function term");
  }
  if (word != "and" && word != "or" && word != "nand" && word != "nor" && word != "xor" && word != "iff")
    return std::nullopt;
  std::vector<Wff> parts = parseSet();
  const std::size_t count = parts.size();
  if (word == "iff") return count == 1 ? rangeOf(std::move(parts), 0, 1) : equivalenceOf(std::move(parts));
  if (word == "xor") return rangeOf(std::move(parts), 1, 1);
  return rangeOf(std::move(parts), word.ends_with("and") ? count : 1, count, word.starts_with('n'));
}

Wff WffParser::parseForAll() {
  expect('(');
  std::optional<std::size_t> scope;
  do {
    skipSpace(scanner_);
    scanner_.accept('?');
    const std::string_view word = takeWord(scanner_);
    if (word.empty()) scanner_.failExpecting("the name of a variable");
    const std::size_t entered = terms_.enter(word);
    scope = scope.value_or(entered);
    skipSpace(scanner_);
  } while (scanner_.accept(','));
  expect(')');
  Wff wff{.kind = Wff::Kind::ForAll, .parts = {parseUnary()}};
  terms_.leave(*scope);
  return wff;
}

Wff WffParser::parseBounds(bool isThresh) {
  expect('(');
  const std::size_t start = scanner_.offset();
  const std::size_t least = parseCount();
  std::optional<std::size_t> most;
  if (scanner_.accept(',')) most = parseCount();
  if (!most && !isThresh) scanner_.failExpecting("',' and the greatest number of true parts");
  expect(')');
  std::vector<Wff> parts = parseSet();
  const std::size_t count = parts.size();
  const std::size_t upper = most.value_or(count - 1);
  if (least > upper || upper > count) {
    scanner_.failAt(start, fmt::format("the bounds {} and {} must be in order, and at most {}, the number of parts",
                                       least, upper, count));
  }
  return rangeOf(std::move(parts), least, upper, isThresh);
}

std::vector<Wff> WffParser::parseSet() {
  expect('{');
  std::vector<Wff> parts;
  do {
    parts.push_back(parseWff());
    skipSpace(scanner_);
  } while (scanner_.accept(','));
  if (!scanner_.accept('}')) scanner_.failExpecting("',' or '}'");
  return parts;
}

std::size_t WffParser::parseCount() {
  skipSpace(scanner_);
  const std::size_t start = scanner_.offset();
  const std::string_view digits = scanner_.takeWhile(isDigit);
  std::size_t count = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), count).ec != std::errc()) {
    scanner_.seek(start);
    scanner_.failExpecting("a whole number");
  }
  skipSpace(scanner_);
  return count;
}

bool WffParser::acceptWord(std::string_view keyword) {
  skipSpace(scanner_);
  const std::size_t start = scanner_.offset();
  if (lowerCase(takeWord(scanner_)) == keyword) return true;
  scanner_.seek(start);
  return false;
}

void WffParser::expect(char token) {
  skipSpace(scanner_);
  if (!scanner_.accept(token)) scanner_.failExpecting(fmt::format("'{}'", token));
}

}  // namespace retex::parser::snepslog
