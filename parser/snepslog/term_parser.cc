#include "parser/snepslog/term_parser.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/text/limits.h"
#include "parser/text/literals.h"
#include "rete/terms/propositions.h"
#include "rete/terms/vocabulary.h"

namespace retex::parser::snepslog {
namespace {

using rete::Expr;

/// Empty unless all are constants.
std::vector<rete::Term> constantsOf(const std::vector<Expr>& exprs) {
  std::vector<rete::Term> values;
  for (const Expr& expr : exprs) {
    if (expr.kind != Expr::Kind::Constant) return {};
    values.push_back(expr.term);
  }
  return values;
}

}  // namespace

void skipSpace(Scanner& scanner) {
  while (true) {
    scanner.skipBlanks();
    if (scanner.peek() == ';') {
      scanner.skipLine();
    } else if (!acceptBlockComment(scanner) && scanner.takeWhile(isSpace).empty()) {
      return;
    }
  }
}

std::string_view takeWord(Scanner& scanner) {
  rejectCurlyQuote(scanner);
  return scanner.takeWord(rete::isWordCharacter);
}

std::vector<Expr> TermParser::parseArguments() {
  const std::size_t end = scanner_.offset();
  scanner_.skipBlanks();
  if (scanner_.accept('(')) return parseList(')');
  scanner_.seek(end);
  return {};
}

std::vector<Expr> TermParser::parseList(char close) {
  const Scanner::Nesting nesting(scanner_);
  std::vector<Expr> list;
  skipSpace(scanner_);
  if (scanner_.accept(close)) return list;
  do {
    skipSpace(scanner_);
    list.push_back(parseTerm());
    skipSpace(scanner_);
  } while (scanner_.accept(','));
  if (!scanner_.accept(close)) scanner_.failExpecting(fmt::format("',' or '{}'", close));
  return list;
}

Expr TermParser::parseTerm() {
  const std::size_t start = scanner_.offset();
  std::string buffer;
  if (scanner_.peek() == '{') return parseSet();
  if (scanner_.peek() == '<') return Expr::constant(terms_.iri(scanIri(scanner_, buffer)));
  if (isQuote(scanner_.peek())) return Expr::constant(nameOf(scanQuoted(scanner_, Quoting::Strict, buffer)));
  if (!scanner_.accept('?')) return parseWord();
  const std::string_view word = takeWord(scanner_);
  if (word.empty()) scanner_.failExpecting("the name of a variable");
  const Variable* known = findVariable(word);
  return Expr::named(known != nullptr ? known->name : "?" + rete::foldCase(word), scanner_.placeAt(start));
}

Expr TermParser::parseSet() {
  const std::size_t start = scanner_.offset();
  scanner_.advance();
  std::vector<Expr> members = parseList('}');
  if (members.empty()) scanner_.failAt(start, "a set needs a member");
  if (members.size() == 1) return members[0];
  if (const std::vector<rete::Term> values = constantsOf(members); !values.empty())
    return Expr::constant(rete::setOf(terms_, values));
  return {Expr::Kind::Compound, terms_.string(rete::kSetName), {}, std::move(members), scanner_.placeAt(start)};
}

Expr TermParser::parseWord() {
  const std::size_t start = scanner_.offset();
  if (takeWord(scanner_).empty()) scanner_.failExpecting("a name, a variable or a set");
  const std::size_t end = scanner_.offset();
  if (isDigit(scanner_.peek(1)) && (scanner_.accept('.') || scanner_.accept('+'))) {
    takeWord(scanner_);
    if (scanner_.accept('+')) takeWord(scanner_);
    if (!numberTerm(terms_, scanner_.since(start))) scanner_.seek(end);
  }
  const std::string_view word = scanner_.since(start);
  if (const rete::Term number = numberTerm(terms_, word)) return Expr::constant(number);
  const Variable* variable = findVariable(word);
  Expr head = variable != nullptr ? Expr::named(variable->name, scanner_.placeAt(start)) : Expr::constant(nameOf(word));

  std::vector<Expr> parts = parseArguments();
  if (parts.empty()) return head;
  parts.insert(parts.begin(), std::move(head));
  const rete::Term function = terms_.string(rete::kFunctionName);
  if (const std::vector<rete::Term> values = constantsOf(parts); !values.empty())
    return Expr::constant(terms_.compound(function, values));
  for (const Expr& part : parts) {
    if (part.kind == Expr::Kind::Compound && part.term != function) {
      throw Error(part.place.error("a set inside a function term cannot have variables"));
    }
  }
  return {Expr::Kind::Compound, function, {}, std::move(parts), scanner_.placeAt(start)};
}

rete::Term TermParser::nameOf(std::string_view text) {
  const rete::Term name = terms_.name(text);
  return spellings_.try_emplace(name.value(), name).first->second;
}

const TermParser::Variable* TermParser::findVariable(std::string_view word) const {
  if (variables_.empty()) return nullptr;
  const auto found = std::ranges::find(variables_.rbegin(), variables_.rend(), rete::foldCase(word), &Variable::folded);
  return found == variables_.rend() ? nullptr : &*found;
}

std::size_t TermParser::enter(std::string_view word) {
  if (variables_.size() == kMaxColumns)
    scanner_.fail(fmt::format("a formula can have at most {} variables", kMaxColumns));
  std::string name = "?" + rete::foldCase(word);
  if (findVariable(word) != nullptr) name += fmt::format(" {}", variables_.size());
  variables_.push_back({rete::foldCase(word), std::move(name)});
  return variables_.size() - 1;
}

}  // namespace retex::parser::snepslog
