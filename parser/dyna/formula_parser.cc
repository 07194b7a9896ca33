#include "parser/dyna/formula_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/dyna/tokens.h"
#include "parser/facts/fact_parser.h"
#include "parser/text/limits.h"
#include "parser/text/literals.h"

namespace retex::parser::dyna {
namespace {

/// How tightly an operator binds.
enum Level : int { Lowest, Or, And, Not, Comparison, Sum, Product, Sign, Power };

struct Infix {
  std::string_view symbol;
  int level;
};

/// A symbol comes before those that it starts with.
constexpr auto kInfixes = std::to_array<Infix>({{"||", Or},
                                                {"&&", And},
                                                {"==", Comparison},
                                                {"!=", Comparison},
                                                {"<=", Comparison},
                                                {">=", Comparison},
                                                {"<", Comparison},
                                                {">", Comparison},
                                                {"=", Comparison},
                                                {"is", Comparison},
                                                {"+", Sum},
                                                {"-", Sum},
                                                {"**", Power},
                                                {"*", Product},
                                                {"//", Product},
                                                {"/", Product}});
constexpr Infix kRemainder{"%", Product};

constexpr auto kReservedWords =
    std::to_array<std::string_view>({"for", "is", "not", "if", "then", "else", "true", "false"});

class FormulaParser {
 public:
  FormulaParser(rete::Terms& terms, Scanner& scanner) : terms_(terms), scanner_(scanner) {}

  /// Takes the operators that bind at least as tightly as `least`.
  Formula parse(int least) {
    const Scanner::Nesting nesting(scanner_);
    Formula left = parseOperand();
    for (bool compared = false;;) {
      const std::size_t end = scanner_.offset();
      const Infix* infix = acceptInfix();
      if (infix == nullptr || infix->level < least) {
        scanner_.seek(end);
        return left;
      }
      const std::size_t at = scanner_.offset() - infix->symbol.size();
      if (compared && infix->level == Comparison) scanner_.failAt(at, "comparisons do not chain; join them with '&&'");
      compared = infix->level == Comparison;
      Formula both = node(Formula::Kind::Operator, infix->symbol == "is" ? "=" : infix->symbol, at);
      add(both, std::move(left));
      add(both, parse(infix->level == Power ? Sign : infix->level + 1));
      left = std::move(both);
    }
  }

  Formula parseNamed(std::string_view expected) {
    skipSpace(scanner_);
    rejectCurlyQuote(scanner_);
    const std::size_t start = scanner_.offset();
    const std::string_view name = takeWord(scanner_);
    if (name.empty() || isDigit(name[0]) || startsVariable(name[0]) ||
        std::ranges::find(kReservedWords, name) != kReservedWords.end()) {
      scanner_.seek(start);
      scanner_.failExpecting(expected);
    }
    if (!acceptToken(scanner_, "(")) return node(Formula::Kind::Word, name, start);
    Formula call = node(Formula::Kind::Call, name, start);
    if (acceptToken(scanner_, ")")) return call;
    do {
      add(call, parse(Lowest));
    } while (acceptToken(scanner_, ","));
    expectToken(scanner_, ")", "',' or ')'");
    return call;
  }

 private:
  [[nodiscard]] Formula node(Formula::Kind kind, std::string_view name, std::size_t offset) const {
    return {.kind = kind, .name = std::string(name), .place = scanner_.placeAt(offset)};
  }

  [[nodiscard]] Formula constant(rete::Term term, std::size_t offset) const {
    return {.term = term, .place = scanner_.placeAt(offset)};
  }

  static void add(Formula& whole, Formula part) {
    whole.depth = std::max(whole.depth, part.depth + 1);
    if (whole.depth > kMaxNesting) {
      throw Error(whole.place.error(fmt::format("more than {} operators are chained or nested here", kMaxNesting)));
    }
    whole.parts.push_back(std::move(part));
  }

  /// A `%` that is further than one space from its left operand starts a comment.
  const Infix* acceptInfix() {
    if (scanner_.accept('%') || scanner_.accept(" %")) return &kRemainder;
    for (const Infix& infix : kInfixes) {
      if (acceptToken(scanner_, infix.symbol)) return &infix;
    }
    return nullptr;
  }

  Formula parseOperand() {
    skipSpace(scanner_);
    const std::size_t start = scanner_.offset();
    const char first = scanner_.peek();
    if (isDigit(first)) return parseNumber();
    if (isQuote(first) || first == '<' || first == '[' || first == '@') {
      return constant(parseValue(terms_, scanner_), start);
    }
    if (startsVariable(first)) return parseVariable();
    if (first == '?') scanner_.fail("a variable starts with a capital letter here, not with '?'");
    if (scanner_.accept('(')) {
      Formula inner = parse(Lowest);
      expectToken(scanner_, ")", "an operator or ')'");
      return inner;
    }
    if (scanner_.accept('-')) return prefixed("-", Sign, start);
    if (scanner_.accept('!') || acceptToken(scanner_, "not")) return prefixed("!", Not, start);
    if (acceptToken(scanner_, "if")) return parseChoice(start);
    if (acceptToken(scanner_, "true")) return constant(terms_.boolean(true), start);
    if (acceptToken(scanner_, "false")) return constant(terms_.boolean(false), start);
    return parseNamed("a value, a variable or an item");
  }

  Formula parseVariable() {
    const std::size_t start = scanner_.offset();
    const std::string_view name = takeWord(scanner_);
    if (scanner_.peek() == '(') scanner_.failAt(start, "the name of an item starts with a small letter");
    return node(Formula::Kind::Variable, name, start);
  }

  Formula parseNumber() {
    const std::size_t start = scanner_.offset();
    scanner_.takeWhile(isDigit);
    if (scanner_.peek() == '.' && isDigit(scanner_.peek(1))) scanner_.advance();
    const std::string_view tail = takeWord(scanner_);
    const bool signFollows = (scanner_.peek() == '-' || scanner_.peek() == '+') && isDigit(scanner_.peek(1));
    if (signFollows && (tail.ends_with('e') || tail.ends_with('E'))) {
      scanner_.advance();
      takeWord(scanner_);
    }
    const rete::Term number = numberTerm(terms_, scanner_.since(start));
    if (!number || terms_.kind(number) == rete::TermKind::Literal) {
      scanner_.failAt(start, fmt::format("{} is not a number that fits 64 bits", inQuotes(scanner_.since(start))));
    }
    return constant(number, start);
  }

  /// A negative number is a constant, so that it can be a key.
  Formula prefixed(std::string_view symbol, int level, std::size_t start) {
    Formula operand = parse(level);
    if (symbol == "-" && operand.kind == Formula::Kind::Constant) {
      const rete::TermKind kind = terms_.kind(operand.term);
      if (kind == rete::TermKind::Integer) return constant(terms_.integer(-terms_.asInteger(operand.term)), start);
      if (kind == rete::TermKind::Float) return constant(terms_.floating(0 - terms_.asFloat(operand.term)), start);
    }
    Formula whole = node(Formula::Kind::Operator, symbol, start);
    add(whole, std::move(operand));
    return whole;
  }

  Formula parseChoice(std::size_t start) {
    Formula choice = node(Formula::Kind::Choice, "if", start);
    add(choice, parse(Lowest));
    expectToken(scanner_, "then", "'then'");
    add(choice, parse(Lowest));
    expectToken(scanner_, "else", "'else'");
    add(choice, parse(Lowest));
    return choice;
  }

  rete::Terms& terms_;
  Scanner& scanner_;
};

}  // namespace

Formula parseItem(rete::Terms& terms, Scanner& scanner) {
  return FormulaParser(terms, scanner).parseNamed("an item, whose name starts with a small letter");
}

Formula parseFormula(rete::Terms& terms, Scanner& scanner) { return FormulaParser(terms, scanner).parse(Lowest); }

std::vector<Formula> parseFormulas(rete::Terms& terms, Scanner& scanner) {
  std::vector<Formula> formulas;
  do {
    formulas.push_back(parseFormula(terms, scanner));
  } while (acceptToken(scanner, ","));
  return formulas;
}

}  // namespace retex::parser::dyna
