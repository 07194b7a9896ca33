#include "parser/jena/term_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/jena/tokens.h"
#include "parser/text/literals.h"
#include "rete/terms/vocabulary.h"

namespace retex::parser::jena {
namespace {

using rete::Expr;
using rete::Term;

/// An IRI of these schemes needs no angle brackets.
constexpr std::array<std::string_view, 6> kBareSchemes = {"http", "https", "urn", "file", "ftp", "mailto"};

}  // namespace

const rete::Prefixes& predefinedPrefixes() {
  static const rete::Prefixes prefixes = {
      {"drdfs", "urn:x-hp-direct-predicate:http_//www.w3.org/2000/01/rdf-schema#"},
      {"eg", "urn:x-hp:eg/"},
      {"jr", "http://jena.hpl.hp.com/2003/JenaReasoner#"},
      {"owl", "http://www.w3.org/2002/07/owl#"},
      {"rb", "urn:x-hp-jena:rubrik/"},
      {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
      {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
      {"xsd", "http://www.w3.org/2001/XMLSchema#"},
  };
  return prefixes;
}

Expr TermParser::parseTerm(Position position) {
  rete::Place place = scanner_.place();
  const std::size_t start = scanner_.offset();
  if (isQuote(scanner_.peek())) return Expr::constant(parseLiteral(), std::move(place));
  if (scanner_.peek() == '<') {
    std::string buffer;
    return Expr::constant(terms_.iri(scanIri(scanner_, buffer)), std::move(place));
  }
  rejectCurlyQuote(scanner_);
  if (position == Position::Argument) {
    if (scanner_.peek() == '@') return Expr::constant(parseNode(), std::move(place));
    if (scanner_.peek() == '[') return parseCompound(rete::kListName, std::move(place));
  }
  if (atFunctor() || (position == Position::Argument && scanner_.lookingAt(":("))) {
    const std::string_view name = takeWord(scanner_);
    skipSpace(scanner_);
    return parseCompound(name, std::move(place));
  }
  const std::string_view word = takeWord(scanner_);
  if (word.empty()) scanner_.failExpecting("a term");
  if (word == "_" || word == "*") return freshVariable(std::move(place));
  if (word[0] == '?') return Expr::named(std::string(word), std::move(place));
  return Expr::constant(parseConstantWord(word, start, position), std::move(place));
}

std::vector<Expr> TermParser::parseList(Position position) {
  const Scanner::Nesting nesting(scanner_);
  const char close = scanner_.peek() == '[' ? ']' : ')';
  scanner_.advance();
  std::vector<Expr> list;
  for (skipSeparators(scanner_); !scanner_.accept(close); skipSeparators(scanner_)) {
    const bool ruleGoesOn = scanner_.lookingAt("->") || scanner_.lookingAt("<- ") || scanner_.peek() == '&';
    const bool atTerm = inWord(scanner_.peek()) || (position == Position::Argument && atList());
    if (!atTerm || ruleGoesOn) scanner_.failExpecting(fmt::format("a term or '{}'", close));
    list.push_back(parseTerm(position));
  }
  return list;
}

bool TermParser::atFunctor() const {
  Scanner ahead = scanner_;
  const std::string_view word = takeWord(ahead);
  if (!isName(word) || word == "_") return false;
  // `ex:a (` is an IRI before a triple, or before a missing bracket.
  if (word.find(':') == std::string_view::npos) skipSpace(ahead);
  return ahead.peek() == '(';
}

Expr TermParser::freshVariable(rete::Place place) {
  return Expr::named(fmt::format("?_ {}", ++freshVariables_), std::move(place));
}

bool TermParser::atList() const {
  Scanner ahead = scanner_;
  if (!ahead.accept('[')) return false;
  skipSpace(ahead);
  if (ahead.peek() == '(' || ahead.lookingAt("->")) return false;
  const std::string_view word = takeWord(ahead);
  return !isName(word) || !word.ends_with(':');
}

Term TermParser::parseNode() {
  const Term node = scanNode(terms_, scanner_);
  if (inWord(scanner_.peek()) && !scanner_.lookingAt(kNoBreakSpace)) scanner_.failExpecting("the end of the node");
  return node;
}

Expr TermParser::parseCompound(std::string_view name, rete::Place place) {
  Expr functor{.kind = Expr::Kind::Compound, .term = terms_.string(name), .place = std::move(place)};
  functor.arguments = parseList(Position::Argument);
  std::vector<Term> constants;
  for (const Expr& argument : functor.arguments) {
    if (argument.kind != Expr::Kind::Constant) return functor;
    constants.push_back(argument.term);
  }
  return Expr::constant(terms_.compound(functor.term, constants), functor.place);
}

Term TermParser::parseLiteral() {
  const std::size_t start = scanner_.offset();
  std::string buffer;
  const std::string_view text = scanQuoted(scanner_, Quoting::Lenient, buffer);
  const char next = scanner_.peek();
  if (next == '@') return terms_.langString(text, scanLanguage(scanner_));
  // A forgotten quote makes a string of all up to the start of the next one.
  if (inWord(next) && next != '^' && scanner_.since(start).find('\n') != std::string_view::npos) {
    scanner_.failAt(start, "this string has no closing quote");
  }
  skipSpace(scanner_);
  if (!scanner_.accept("^^")) return terms_.string(text);
  if (scanner_.peek() == '<') {
    std::string datatype;
    return terms_.literal(text, scanIri(scanner_, datatype));
  }
  const std::size_t datatypeStart = scanner_.offset();
  const std::string_view datatype = takeWord(scanner_);
  if (datatype.empty()) scanner_.failExpecting("a datatype after '^^'");
  return terms_.literal(text, expand(datatype, datatypeStart));
}

Term TermParser::parseConstantWord(std::string_view word, std::size_t start, Position position) {
  if (word[0] == '_') {
    const std::string_view label = word.substr(word.starts_with("_:") ? 2 : 1);
    if (label.empty() || label.back() == '.' || !std::ranges::all_of(label, isNameCharacter)) {
      scanner_.failAt(start, fmt::format("{} is not a valid label for a blank node", inQuotes(word)));
    }
    return terms_.blank(label);
  }
  if (const Term number = numberTerm(terms_, word)) return number;
  if (position == Position::Argument) {
    if (const Term truth = booleanTerm(terms_, word)) return truth;
  }
  // Jena takes what only starts like a number, such as 2020-01-01, as text.
  const bool numeric = isDigit(word[0]) || (word[0] == '-' && word.size() > 1 && isDigit(word[1]));
  if (numeric && word.find(':') == std::string_view::npos) return terms_.string(word);
  return terms_.iri(expand(word, start));
}

std::string TermParser::expand(std::string_view word, std::size_t start) const {
  const std::size_t colon = word.find(':');
  if (colon == std::string_view::npos) return std::string(word);
  const std::string_view prefix = word.substr(0, colon);
  const std::array scopes = {&prefixes_, &predefinedPrefixes()};
  for (const rete::Prefixes* scope : scopes) {
    if (const auto found = scope->find(prefix); found != scope->end()) {
      return found->second + std::string(word.substr(colon + 1));
    }
  }
  if (std::ranges::find(kBareSchemes, prefix) != kBareSchemes.end()) return std::string(word);
  std::vector<std::string> known;
  for (const auto& [name, iri] : prefixes_) known.push_back(name);
  // Not the obscure ones: who writes `ex:` without declaring it does not mean `eg:`.
  known.insert(known.end(), {"rdfs", "rdf", "owl", "xsd"});
  std::string advice = rete::suggestion(prefix, known);
  if (advice.empty()) advice = "; declare it with @prefix";
  scanner_.failAt(start, fmt::format("unknown prefix {}{}", inQuotes(prefix), advice));
}

}  // namespace retex::parser::jena
