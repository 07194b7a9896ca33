#include "parser/jena/step_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <optional>
#include <utility>

#include "parser/jena/tokens.h"
#include "rete/program/temporal.h"

namespace retex::parser::jena {
namespace {

using rete::Aggregate;
using rete::Expr;
using rete::Step;

std::optional<Aggregate> aggregateNamed(std::string_view name) {
  if (name == "countOf") return Aggregate::Count;
  if (name == "sumOf") return Aggregate::Sum;
  if (name == "minOf") return Aggregate::Min;
  if (name == "maxOf") return Aggregate::Max;
  return std::nullopt;
}

/// `ins` and `del`, alone or before `:relation`.
std::optional<Step::Kind> updateNamed(std::string_view name) {
  const std::string_view verb = name.substr(0, name.find(':'));
  if (verb == "ins") return Step::Kind::Insert;
  if (verb == "del") return Step::Kind::Delete;
  return std::nullopt;
}

[[noreturn]] void fail(const rete::Place& place, std::string message) { throw Error(place.error(std::move(message))); }

class StepParser {
 public:
  StepParser(Scanner& scanner, TermParser& terms) : scanner_(scanner), terms_(terms) {}

  Step parse() {
    Step step{.place = scanner_.place()};
    if (scanner_.peek() == '(') {
      step.arguments = parseTriple(step.place);
      return step;
    }
    const std::string_view name = parseName();
    if (const std::optional<Step::Kind> update = updateNamed(name)) {
      step.kind = *update;
      parseUpdate(name, step);
    } else if (const std::optional<Aggregate> aggregate = aggregateNamed(name)) {
      step.kind = Step::Kind::Aggregate;
      step.aggregate = *aggregate;
      parseAggregate(name, step);
    } else if (name == "noValue") {
      step.kind = Step::Kind::Absent;
      step.body.push_back(parseAbsentPattern(step.place));
    } else {
      parseCall(name, step);
    }
    return step;
  }

 private:
  void parseCall(std::string_view name, Step& step) {
    classifyCall(name, step);
    const std::optional<rete::TemporalOperator> temporal = rete::temporalOperatorNamed(name);
    if (temporal && (opensWithPattern() || (rete::operandCount(*temporal) == 1 && opensWithThreeTerms()))) {
      return parseBothWays(step);
    }
    step.arguments = terms_.parseList(Position::Argument);
    if (step.kind == Step::Kind::Settle && !step.arguments.empty()) {
      fail(step.arguments[0].place, "settle takes no arguments");
    }
  }

  /// `next(f(?x))` is a temporal condition, or a relation with a functor in it. Only the compiler knows which.
  void parseBothWays(Step& step) {
    const std::size_t open = scanner_.offset();
    std::optional<Error> fault;
    try {
      TermParser apart = terms_;  // The wildcards of the other reading keep their numbers.
      StepParser other(scanner_, apart);
      step.body = opensWithPattern() ? other.parseOperands() : std::vector{other.parseOperand()};
    } catch (const Error& error) {
      fault = error;
    }
    const std::size_t end = scanner_.offset();
    scanner_.seek(open);
    try {
      step.arguments = terms_.parseList(Position::Argument);
    } catch (const Error&) {
      if (fault) throw Error(fault->diagnostics());
      step.kind = Step::Kind::Temporal;
      scanner_.seek(end);
    }
  }

  /// From the opening bracket: a `Conjunction` for each step, and for each group of steps in brackets.
  std::vector<Step> parseOperands() {
    const Scanner::Nesting nesting(scanner_);
    std::vector<Step> operands;
    scanner_.advance();
    for (skipSeparators(scanner_); !scanner_.accept(')'); skipSeparators(scanner_)) {
      if (scanner_.peek() == '&') scanner_.fail("inside a temporal condition, write ',' and not '&'");
      if (!atPattern()) scanner_.failExpecting("a condition or ')'");
      operands.push_back(parseOperand());
    }
    return operands;
  }

  Step parseOperand() {
    Step operand{.kind = Step::Kind::Conjunction, .place = scanner_.place()};
    if (scanner_.peek() == '(' && opensWithPattern()) {
      for (Step& part : parseOperands()) std::ranges::move(part.body, std::back_inserter(operand.body));
    } else {
      operand.body.push_back(parse());
    }
    return operand;
  }

  /// As in `always(?s ?p ?o)`.
  bool opensWithThreeTerms() {
    const std::size_t open = scanner_.offset();
    const std::size_t count = TermParser(terms_).parseList(Position::Argument).size();
    scanner_.seek(open);
    return count == 3;
  }

  static void classifyCall(std::string_view name, Step& step) {
    if (name == "once") {
      step.kind = Step::Kind::Once;
    } else if (name == "settle") {
      step.kind = Step::Kind::Settle;
    } else {
      step.kind = Step::Kind::Named;
      step.name = name;
    }
  }

  /// For `?x > 3`, from the sign.
  void rejectComparison(std::string_view variable, std::size_t start) {
    constexpr auto kBuiltins = std::to_array<std::pair<std::string_view, std::string_view>>({{">", "greaterThan"},
                                                                                             {"<", "lessThan"},
                                                                                             {">=", "ge"},
                                                                                             {"<=", "le"},
                                                                                             {"=", "equal"},
                                                                                             {"==", "equal"},
                                                                                             {"!=", "notEqual"}});
    const std::string_view written = takeWord(scanner_);
    for (const auto& [sign, builtin] : kBuiltins) {
      if (written == sign) scanner_.failAt(start, fmt::format("write a comparison as {}({}, ...)", builtin, variable));
    }
  }

  /// Stops on the bracket after the name.
  std::string_view parseName() {
    const std::size_t start = scanner_.offset();
    const std::string_view name = takeWord(scanner_);
    if (!isName(name)) {
      scanner_.skipBlanks();
      if (name.starts_with('?')) rejectComparison(name, start);
      scanner_.seek(start);
      scanner_.failExpecting("a triple in brackets or name(...)");
    }
    skipSpace(scanner_);
    if (scanner_.peek() != '(') scanner_.failExpecting(fmt::format("'(' after {}", inQuotes(name)));
    return name;
  }

  /// Any number of terms, of which the first two are no functors.
  std::vector<Expr> parseTripleTerms() {
    std::vector<Expr> terms = terms_.parseList(Position::Triple);
    const std::size_t end = scanner_.offset();
    for (std::size_t index = 0; index < std::min<std::size_t>(terms.size(), 2); ++index) {
      scanner_.seek(terms[index].place.offset);
      if (terms_.atFunctor()) scanner_.fail("in a triple, only the object may be a functor");
    }
    scanner_.seek(end);
    return terms;
  }

  std::vector<Expr> parseTriple(const rete::Place& place) {
    std::vector<Expr> terms = parseTripleTerms();
    if (terms.size() != 3) fail(place, fmt::format("a triple has 3 terms, but this has {}", terms.size()));
    return terms;
  }

  void parseUpdate(std::string_view name, Step& step) {
    const std::size_t colon = name.find(':');
    if (colon == std::string_view::npos) {
      if (opensWithPattern()) fail(step.place, fmt::format("write {0}:relation(...) or {0}(?s ?p ?o)", name));
      step.arguments = parseTriple(step.place);
      return;
    }
    step.name = name.substr(colon + 1);
    if (step.name.empty()) fail(step.place, fmt::format("expected the name of a relation after {}", inQuotes(name)));
    step.arguments = terms_.parseList(Position::Argument);
  }

  [[nodiscard]] bool atPattern() const { return scanner_.peek() == '(' || terms_.atFunctor(); }

  /// Whether the first thing inside the bracket at the cursor is a pattern.
  bool opensWithPattern() {
    const std::size_t open = scanner_.offset();
    scanner_.advance();
    skipSeparators(scanner_);
    const bool pattern = atPattern();
    scanner_.seek(open);
    return pattern;
  }

  /// A triple or `name(...)`, and the bracket that closes the step around it.
  Step parseLastPattern(std::string_view owner) {
    Step pattern{.place = scanner_.place()};
    if (scanner_.peek() == '(') {
      pattern.arguments = parseTriple(pattern.place);
    } else {
      const std::string_view name = parseName();
      if (isKeyword(name)) fail(pattern.place, fmt::format("{} cannot stand inside {}", inQuotes(name), owner));
      parseCall(name, pattern);
    }
    skipSeparators(scanner_);
    if (!scanner_.accept(')')) scanner_.failExpecting(fmt::format("')' after the one pattern of {}", owner));
    return pattern;
  }

  Step parseAbsentPattern(const rete::Place& place) {
    if (opensWithPattern()) {
      scanner_.advance();
      skipSeparators(scanner_);
      return parseLastPattern("noValue");
    }
    Step pattern{.arguments = parseTripleTerms(), .place = place};
    if (pattern.arguments.size() == 2) pattern.arguments.push_back(terms_.freshVariable(place));
    if (pattern.arguments.size() != 3) fail(place, "write noValue(?s ?p), noValue(?s ?p ?o) or noValue(relation(...))");
    return pattern;
  }

  void parseAggregate(std::string_view name, Step& step) {
    const bool count = step.aggregate == Aggregate::Count;
    const auto failWithUsage = [&] {
      scanner_.fail(fmt::format("write {}(?result, {}PATTERN), where PATTERN is relation(...) or (?s ?p ?o)", name,
                                count ? "" : "?value, "));
    };
    scanner_.advance();
    for (int index = 0; index < (count ? 1 : 2); ++index) {
      skipSeparators(scanner_);
      if (!inWord(scanner_.peek()) || terms_.atFunctor()) failWithUsage();
      step.arguments.push_back(terms_.parseTerm(Position::Argument));
    }
    skipSeparators(scanner_);
    if (!atPattern()) failWithUsage();
    step.body.push_back(parseLastPattern(name));
  }

  Scanner& scanner_;
  TermParser& terms_;
};

}  // namespace

bool isKeyword(std::string_view name) {
  return updateNamed(name) || aggregateNamed(name) || name == "noValue" || name == "once" || name == "settle";
}

Step parseStep(Scanner& scanner, TermParser& terms) { return StepParser(scanner, terms).parse(); }

}  // namespace retex::parser::jena
