#include "parser/sparql/expression_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "parser/sparql/query_parser.h"
#include "parser/text/limits.h"
#include "rete/terms/moment.h"
#include "rete/terms/xsd.h"

namespace retex::parser::sparql {
namespace {

struct Function {
  std::string_view name;
  Operator op;
  std::size_t least = 1;
  std::size_t most = 1;
};

constexpr std::size_t kAnyNumber = std::numeric_limits<std::size_t>::max();

constexpr auto kFunctions = std::to_array<Function>({
    {"BOUND", Operator::Bound},
    {"IF", Operator::If, 3, 3},
    {"COALESCE", Operator::Coalesce, 0, kAnyNumber},
    {"SAMETERM", Operator::SameTerm, 2, 2},
    {"ISIRI", Operator::IsIri},
    {"ISURI", Operator::IsIri},
    {"ISBLANK", Operator::IsBlank},
    {"ISLITERAL", Operator::IsLiteral},
    {"ISNUMERIC", Operator::IsNumeric},
    {"STR", Operator::Str},
    {"LANG", Operator::Lang},
    {"DATATYPE", Operator::Datatype},
    {"IRI", Operator::Iri},
    {"URI", Operator::Iri},
    {"STRDT", Operator::StrDt, 2, 2},
    {"STRLANG", Operator::StrLang, 2, 2},
    {"STRLEN", Operator::StrLen},
    {"SUBSTR", Operator::SubStr, 2, 3},
    {"UCASE", Operator::UCase},
    {"LCASE", Operator::LCase},
    {"CONTAINS", Operator::Contains, 2, 2},
    {"STRSTARTS", Operator::StrStarts, 2, 2},
    {"STRENDS", Operator::StrEnds, 2, 2},
    {"STRBEFORE", Operator::StrBefore, 2, 2},
    {"STRAFTER", Operator::StrAfter, 2, 2},
    {"CONCAT", Operator::Concat, 0, kAnyNumber},
    {"ENCODE_FOR_URI", Operator::EncodeForUri},
    {"LANGMATCHES", Operator::LangMatches, 2, 2},
    {"REGEX", Operator::Regex, 2, 3},
    {"REPLACE", Operator::Replace, 3, 4},
    {"ABS", Operator::Abs},
    {"CEIL", Operator::Ceil},
    {"FLOOR", Operator::Floor},
    {"ROUND", Operator::Round},
    {"YEAR", Operator::Year},
    {"MONTH", Operator::Month},
    {"DAY", Operator::Day},
    {"HOURS", Operator::Hours},
    {"MINUTES", Operator::Minutes},
    {"SECONDS", Operator::Seconds},
    {"TIMEZONE", Operator::Timezone},
    {"TZ", Operator::Tz},
});

using NamedAggregate = std::pair<std::string_view, Aggregation::Kind>;
constexpr auto kAggregates = std::to_array<NamedAggregate>({
    {"COUNT", Aggregation::Kind::Count},
    {"SUM", Aggregation::Kind::Sum},
    {"AVG", Aggregation::Kind::Average},
    {"MIN", Aggregation::Kind::Min},
    {"MAX", Aggregation::Kind::Max},
    {"SAMPLE", Aggregation::Kind::Min},
    {"GROUP_CONCAT", Aggregation::Kind::Concatenation},
});

using Symbol = std::pair<std::string_view, Operator>;
constexpr auto kRelations = std::to_array<Symbol>({{"=", Operator::Equal},
                                                   {"!=", Operator::NotEqual},
                                                   {"<=", Operator::LessOrEqual},
                                                   {">=", Operator::GreaterOrEqual},
                                                   {"<", Operator::Less},
                                                   {">", Operator::Greater}});
constexpr auto kAdditions = std::to_array<Symbol>({{"+", Operator::Add}, {"-", Operator::Subtract}});
constexpr auto kMultiplications = std::to_array<Symbol>({{"*", Operator::Multiply}, {"/", Operator::Divide}});
constexpr auto kSigns = std::to_array<Symbol>({{"!", Operator::Not}, {"-", Operator::Negate}, {"+", Operator::Plus}});

bool canCastTo(std::string_view datatype) {
  return rete::xsd::read("1", datatype).kind != rete::TermKind::Literal || rete::xsd::isIntegerType(datatype) ||
         rete::Moment::isMomentType(datatype);
}

class ExpressionParser {
 public:
  ExpressionParser(Tokens& tokens, std::vector<Aggregation>* aggregations)
      : tokens_(tokens), aggregations_(aggregations) {}

  Expression parse() {
    const Scanner::Nesting nesting(tokens_.scanner());
    return parseList("||", Operator::Or,
                     [this] { return parseList("&&", Operator::And, [this] { return parseRelation(); }); });
  }

  Expression parsePrimary() {
    const rete::Place place = tokens_.place();
    if (tokens_.accept("(")) {
      Expression inner = parse();
      tokens_.expect(")");
      return inner;
    }
    if (tokens_.atVariable()) return {.value = {tokens_.takeVariable()}, .place = place};
    const Term constant = tokens_.acceptConstant();
    if (!constant) return parseCall();
    Expression value{.value = {{}, constant}, .place = place};
    const bool isCalled = tokens_.terms().kind(constant) == rete::TermKind::Iri && tokens_.peek() == '(';
    return isCalled ? parseCast(std::move(value)) : value;
  }

 private:
  using Operands = std::vector<Expression>;

  static Expression call(Operator op, Operands operands, const rete::Place& place) {
    std::size_t depth = 0;
    for (const Expression& operand : operands) depth = std::max(depth, operand.depth + 1);
    if (depth > kMaxNesting)
      throw Error(place.error(fmt::format("operators are nested more than {} deep", kMaxNesting)));
    return {.kind = Expression::Kind::Call, .op = op, .operands = std::move(operands), .place = place, .depth = depth};
  }

  template <typename... Others>
  static Expression apply(Operator op, Expression first, Others... others) {
    const rete::Place place = first.place;
    Operands operands;
    operands.push_back(std::move(first));
    (operands.push_back(std::move(others)), ...);
    return call(op, std::move(operands), place);
  }

  std::optional<Operator> acceptOneOf(std::span<const Symbol> symbols) {
    const auto found = std::ranges::find_if(symbols, [this](const Symbol& one) { return tokens_.accept(one.first); });
    return found == symbols.end() ? std::nullopt : std::optional(found->second);
  }

  template <typename Parse>
  Expression parseList(std::string_view symbol, Operator op, const Parse& parseOne) {
    const rete::Place place = tokens_.place();
    Operands operands;
    do {
      operands.push_back(parseOne());
    } while (tokens_.accept(symbol));
    return operands.size() == 1 ? std::move(operands[0]) : call(op, std::move(operands), place);
  }

  Expression parseRelation() {
    Expression left = parseSum();
    if (const std::optional<Operator> op = acceptOneOf(kRelations)) return apply(*op, std::move(left), parseSum());
    const bool negated = tokens_.acceptKeyword("NOT");
    if (!negated && tokens_.keyword() != "IN") return left;
    tokens_.expectKeyword("IN");
    const rete::Place place = left.place;
    Operands operands = parseArguments();
    operands.insert(operands.begin(), std::move(left));
    Expression test = call(Operator::In, std::move(operands), place);
    return negated ? apply(Operator::Not, std::move(test)) : test;
  }

  Expression parseSum() {
    Expression sum = parseProduct();
    while (const std::optional<Operator> op = acceptOneOf(kAdditions)) sum = apply(*op, std::move(sum), parseProduct());
    return sum;
  }

  Expression parseProduct() {
    Expression product = parseSigned();
    while (const std::optional<Operator> op = acceptOneOf(kMultiplications)) {
      product = apply(*op, std::move(product), parseSigned());
    }
    return product;
  }

  Expression parseSigned() {
    const std::optional<Operator> op = tokens_.atNumber() ? std::nullopt : acceptOneOf(kSigns);
    return op ? apply(*op, parsePrimary()) : parsePrimary();
  }

  Operands parseArguments() {
    Operands operands;
    tokens_.expect("(");
    if (tokens_.accept(")")) return operands;
    do {
      operands.push_back(parse());
    } while (tokens_.accept(","));
    if (!tokens_.accept(")")) tokens_.scanner().failExpecting("',' or ')'");
    return operands;
  }

  Expression parseCast(Expression datatype) {
    const std::string_view iri = tokens_.terms().text(datatype.value.constant);
    if (!canCastTo(iri)) throw Error(datatype.place.error(fmt::format("the function <{}> is not supported", iri)));
    Operands operands = parseArguments();
    if (operands.size() != 1) throw Error(datatype.place.error("a cast takes 1 argument"));
    return apply(Operator::Cast, std::move(operands[0]), std::move(datatype));
  }

  Expression parseCall() {
    const rete::Place place = tokens_.place();
    const std::string name = tokens_.keyword();
    if (name == "NOT" || name == "EXISTS") {
      const bool negated = tokens_.acceptKeyword("NOT");
      tokens_.expectKeyword("EXISTS");
      Expression test{.kind = Expression::Kind::Exists, .place = place};
      test.pattern = std::make_shared<Group>(parseGroup(tokens_));
      return negated ? apply(Operator::Not, std::move(test)) : test;
    }
    if (const auto* found = std::ranges::find(kAggregates, name, &NamedAggregate::first); found != kAggregates.end()) {
      return parseAggregate(*found);
    }
    const auto* function = std::ranges::find(kFunctions, name, &Function::name);
    if (function == kFunctions.end()) failAtUnknown(name);
    tokens_.acceptKeyword(name);
    Operands operands = parseArguments();
    if (operands.size() < function->least || operands.size() > function->most) {
      const std::string range = function->most == function->least ? "" : fmt::format(" or {}", function->most);
      throw Error(place.error(fmt::format("{} takes {}{} argument{}, but gets {}", name, function->least, range,
                                          function->most == 1 ? "" : "s", operands.size())));
    }
    if (function->op == Operator::Bound && !operands[0].isVariable())
      throw Error(place.error("BOUND takes a variable"));
    if (function->op == Operator::Iri) operands.push_back({.value = {{}, tokens_.terms().string(tokens_.base())}});
    return call(function->op, std::move(operands), place);
  }

  [[noreturn]] void failAtUnknown(const std::string& name) const {
    const std::size_t start = tokens_.scanner().offset();
    const bool isCalled = !name.empty() && tokens_.acceptKeyword(name) && tokens_.peek() == '(';
    tokens_.scanner().seek(start);
    if (!isCalled) tokens_.scanner().failExpecting("an expression");
    std::vector<std::string> known;
    known.reserve(kFunctions.size());
    for (const Function& function : kFunctions) known.emplace_back(function.name);
    constexpr std::array kOthers{"RAND", "NOW",  "UUID",   "STRUUID", "BNODE",
                                 "MD5",  "SHA1", "SHA256", "SHA384",  "SHA512"};
    const std::string advice = std::ranges::count(kOthers, name) != 0 ? "" : rete::suggestion(name, known);
    tokens_.scanner().fail(fmt::format("the function {} is not supported{}", name, advice));
  }

  Expression parseAggregate(const NamedAggregate& aggregate) {
    const auto& [name, kind] = aggregate;
    const rete::Place place = tokens_.place();
    if (aggregations_ == nullptr) {
      tokens_.scanner().fail(fmt::format("{} belongs in SELECT, HAVING or ORDER BY, outside other aggregates", name));
    }
    tokens_.acceptKeyword(name);
    tokens_.expect("(");
    Aggregation aggregation{
        .kind = kind, .distinct = tokens_.acceptKeyword("DISTINCT"), .variable = tokens_.freshVariable()};
    if (kind != Aggregation::Kind::Count || !tokens_.accept("*")) aggregation.argument = parseExpression(tokens_);
    if (kind == Aggregation::Kind::Concatenation) {
      const bool given = tokens_.accept(";");
      if (given) tokens_.expectKeyword("SEPARATOR");
      if (given) tokens_.expect("=");
      aggregation.separator = tokens_.terms().string(given ? tokens_.takeString() : " ");
    }
    tokens_.expect(")");
    return {.value = {aggregations_->emplace_back(std::move(aggregation)).variable}, .place = place};
  }

  Tokens& tokens_;
  std::vector<Aggregation>* aggregations_;
};

}  // namespace

Expression parseExpression(Tokens& tokens, std::vector<Aggregation>* aggregations) {
  return ExpressionParser(tokens, aggregations).parse();
}

Expression parseConstraint(Tokens& tokens, std::vector<Aggregation>* aggregations) {
  if (tokens.peek() != '(' && !tokens.atIri() && tokens.keyword().empty())
    tokens.scanner().failExpecting("'(' or a function");
  return ExpressionParser(tokens, aggregations).parsePrimary();
}

void appendConjuncts(Expression expression, std::vector<Expression>& conjuncts) {
  if (!expression.calls(Operator::And)) return conjuncts.push_back(std::move(expression));
  for (Expression& operand : expression.operands) appendConjuncts(std::move(operand), conjuncts);
}

}  // namespace retex::parser::sparql
