#include "parser/facts/fact_parser.h"

#include <fmt/core.h>

#include <optional>
#include <utility>

#include "parser/snepslog/snepslog.h"
#include "parser/text/literals.h"
#include "rete/program/items.h"
#include "rete/terms/vocabulary.h"

namespace retex::parser {
namespace {

using rete::Term;

/// The syntax of a fact line. `fact.arguments` is also the stack on which compounds are built.
class FactParser {
 public:
  FactParser(rete::Terms& terms, Scanner& scanner, ParsedFact& fact) : terms_(terms), scanner_(scanner), fact_(fact) {}

  void parse(const rete::Schema& schema) {
    fact_.relation.clear();
    fact_.arguments.clear();
    isProposition_ = schema.hasPredicates() && parseProposition(terms_, schema, scanner_, fact_);
    if (!isProposition_ && !parseRelation(schema)) parseTriple();
    scanner_.skipBlanks();
    if (!scanner_.accept('.')) scanner_.failExpecting("'.' to end the fact");
    if (atLineEnd(scanner_)) return;
    if (!trimmed(scanner_.rest()).empty()) scanner_.failExpecting("the end of the line after the fact");
  }

  /// Whether the last argument came after an `=`.
  [[nodiscard]] bool hasValue() const { return valueOffset_ != 0; }

  /// Moves to an argument of the relation's fact at the cursor, which has been parsed once.
  void seekArgument(std::size_t index) {
    if (isProposition_) return;
    if (hasValue() && index + 1 == fact_.arguments.size()) return scanner_.seek(valueOffset_);
    scanner_.accept('!');
    takeFactWord(scanner_);
    for (std::size_t passed = 0;; ++passed) {
      scanner_.skipBlanks();
      scanner_.advance();  // The bracket or a comma.
      scanner_.skipBlanks();
      if (passed == index) return;
      parseTerm();
    }
  }

  Term parseTerm() {
    if (scanner_.peek() == '<') return terms_.iri(scanIri(scanner_, text_));
    if (isQuote(scanner_.peek())) return parseLiteral();
    if (scanner_.peek() == '[') return parseCompound(rete::kListName);
    if (scanner_.peek() == '@' && scanner_.peek(1) != '(') return scanNode(terms_, scanner_);
    if (scanner_.accept('@')) return parseCompound(rete::kNodeName);
    if (scanner_.lookingAt("#[")) {
      scanner_.advance();
      return parseCompound(rete::kArrayName);
    }
    return parseWord();
  }

 private:
  /// False, with the cursor where it was, if the line is a triple.
  bool parseRelation(const rete::Schema& schema) {
    const std::size_t start = scanner_.offset();
    const char first = scanner_.peek();
    if (first == '<' || isQuote(first) || scanner_.lookingAt("_:")) return false;
    const bool marked = scanner_.accept('!');
    const std::string_view name = takeFactWord(scanner_);
    if (marked && !isName(name)) scanner_.failAt(start, "expected a relation's name after '!'");
    if (!isName(name)) {
      scanner_.seek(start);
      scanner_.failExpecting("a relation's name or a triple's subject");
    }
    scanner_.skipBlanks();
    if (scanner_.peek() == '(') {
      parseArguments();
    } else if (scanner_.peek() != '=' && !rete::isItem(schema, name)) {
      if (name.find(':') != std::string_view::npos && schema.find(name) == nullptr) {
        scanner_.failAt(start, "fact lines have no prefixes; write a triple with whole IRIs in '<' and '>'");
      }
      scanner_.failExpecting(fmt::format("'(' after {}", inQuotes(name)));
    }
    scanner_.skipBlanks();
    const char next = scanner_.peek();
    if (scanner_.accept('=')) {
      scanner_.skipBlanks();
      valueOffset_ = scanner_.offset();
      const Term value = parseTerm();
      fact_.arguments.push_back(value);
    } else if (!marked && (next == '<' || isQuote(next) || isName(scanner_.rest().substr(0, 1)))) {
      // Another term follows, so this was a compound as the subject of a triple.
      fact_.arguments.clear();
      scanner_.seek(start);
      return false;
    }
    fact_.relation = name;
    return true;
  }

  void parseTriple() {
    for (const std::string_view role : {"a subject", "a predicate", "an object"}) {
      const bool ended = atLineEnd(scanner_) && !scanner_.lookingAt("#[");
      if (ended || (scanner_.peek() == '.' && !isDigit(scanner_.peek(1)))) scanner_.failExpecting(role);
      const Term term = parseTerm();
      fact_.arguments.push_back(term);
    }
  }

  /// In round or square brackets.
  void parseArguments() {
    const char close = scanner_.peek() == '[' ? ']' : ')';
    scanner_.advance();
    scanner_.skipBlanks();
    if (scanner_.accept(close)) return;
    do {
      scanner_.skipBlanks();
      const Term term = parseTerm();
      fact_.arguments.push_back(term);
      scanner_.skipBlanks();
    } while (scanner_.accept(','));
    if (!scanner_.accept(close)) scanner_.failExpecting(fmt::format("',' or '{}'", close));
  }

  Term parseWord() {
    const std::size_t start = scanner_.offset();
    const std::string_view word = takeFactWord(scanner_);
    if (const Term number = numberTerm(terms_, word)) return number;
    if (word.starts_with("_:") && word.size() > 2) return terms_.blank(word.substr(2));
    scanner_.skipBlanks();
    if (!word.empty() && scanner_.peek() == '(') return parseCompound(word);
    if (const Term truth = booleanTerm(terms_, word)) return truth;
    scanner_.seek(start);
    failAtWord(word);
  }

  Term parseLiteral() {
    const std::string_view text = scanQuoted(scanner_, Quoting::Strict, text_);
    if (scanner_.peek() == '@') return terms_.langString(text, scanLanguage(scanner_));
    if (!scanner_.accept("^^")) return terms_.string(text);
    if (scanner_.peek() != '<') scanner_.failExpecting("a datatype's full IRI in '<' and '>'");
    return terms_.literal(text, scanIri(scanner_, datatype_));
  }

  Term parseCompound(std::string_view name) {
    const Scanner::Nesting nesting(scanner_);
    const std::size_t first = fact_.arguments.size();
    parseArguments();
    const Term compound = terms_.compound(terms_.string(name), rete::Tuple(fact_.arguments).subspan(first));
    fact_.arguments.resize(first);
    return compound;
  }

  [[noreturn]] void failAtWord(std::string_view word) const {
    rejectCurlyQuote(scanner_);
    if (scanner_.peek() == '?') scanner_.fail("a fact cannot hold a variable");
    if (word.empty()) scanner_.failExpecting("a value");
    if (!isName(word))
      scanner_.fail(fmt::format("{} is not a number that fits 64 bits; text needs quotes", inQuotes(word)));
    if (word.find(':') != std::string_view::npos) {
      scanner_.fail(fmt::format("{} is not a value; facts have no prefixes, so write the full IRI in '<' and '>'",
                                inQuotes(word)));
    }
    scanner_.fail(fmt::format("{} is not a value; text needs quotes", inQuotes(word)));
  }

  rete::Terms& terms_;
  Scanner& scanner_;
  ParsedFact& fact_;
  std::size_t valueOffset_ = 0;
  bool isProposition_ = false;
  std::string text_;
  std::string datatype_;
};

/// What is wrong with the way in which a fact has or lacks an `=`. A question gets no term for a value that it lacks.
std::optional<std::string> faultOfValue(const rete::Declaration& relation, bool hasValue, Expect expect,
                                        ParsedFact& fact) {
  if (!relation.valued) {
    if (!hasValue) return std::nullopt;
    return fmt::format("{} is not an item, so its facts have no '='", relation.signature());
  }
  const std::size_t given = fact.arguments.size();
  if (given == relation.columns.size()) return std::nullopt;
  if (hasValue || given + 1 != relation.columns.size()) return relation.keyMisfit(given - (hasValue ? 1 : 0));
  if (expect != Expect::Question) return fmt::format("the item '{}' needs '=' and a value", relation.name);
  fact.arguments.emplace_back();
  return std::nullopt;
}

}  // namespace

std::string_view takeFactWord(Scanner& scanner) {
  const std::size_t start = scanner.offset();
  const std::string_view word = scanner.takeWord([](char c) { return isNameCharacter(c) || c == '+'; });
  if (scanner.peek() != '(') scanner.seek(start + (word.find_last_not_of('.') + 1));
  return scanner.since(start);
}

Term parseValue(rete::Terms& terms, Scanner& scanner) {
  ParsedFact stack;
  return FactParser(terms, scanner, stack).parseTerm();
}

void parseFact(rete::Terms& terms, const rete::Schema& schema, Scanner& scanner, Expect expect, ParsedFact& fact) {
  scanner.skipBlanks();
  const std::size_t start = scanner.offset();
  const bool marked = scanner.peek() == '!';
  FactParser parser(terms, scanner, fact);
  parser.parse(schema);
  if (expect == Expect::Anything) return;
  if (fact.relation.empty()) {
    if (expect == Expect::Call) scanner.failAt(start, "expected a call of an external, found a triple");
    return;
  }
  const rete::Declaration* declaration = marked ? schema.find(fact.relation) : nullptr;
  if (declaration != nullptr && declaration->use == rete::Declaration::Use::Linear) {
    scanner.failAt(start, fmt::format("{} is linear, so its facts have no '!'", inQuotes(fact.relation)));
  }
  const auto conform = [&] {
    return expect == Expect::Call ? schema.conformCall(terms, fact.relation, fact.arguments)
                                  : schema.conformFact(terms, fact.relation, fact.arguments);
  };
  std::optional<rete::Misfit> misfit = conform();
  declaration = misfit || parser.hasValue() ? schema.find(fact.relation) : nullptr;
  if (declaration != nullptr) {
    if (auto fault = faultOfValue(*declaration, parser.hasValue(), expect, fact)) scanner.failAt(start, *fault);
    if (misfit) misfit = conform();
  }
  if (!misfit) return;
  scanner.seek(start);
  if (misfit->argument) parser.seekArgument(*misfit->argument);
  scanner.fail(std::move(misfit->message));
}

}  // namespace retex::parser
