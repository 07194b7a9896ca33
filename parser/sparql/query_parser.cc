#include "parser/sparql/query_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <utility>

#include "parser/sparql/expression_parser.h"
#include "parser/sparql/triples_parser.h"
#include "rete/program/steps.h"

namespace retex::parser::sparql {
namespace {

/// Planning takes time in the square of this.
constexpr std::size_t kMostElements = 500;

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

[[noreturn]] void failTaken(const Assignment& assignment) {
  throw Error(assignment.place.error(fmt::format("?{} is in use already, so AS cannot bind it", assignment.variable)));
}

/// `(expression AS ?variable)`
Assignment parseAssignment(Tokens& tokens, std::vector<Aggregation>* aggregations, bool needsName = true) {
  tokens.expect("(");
  Assignment assignment{parseExpression(tokens, aggregations)};
  if (needsName || tokens.keyword() == "AS") {
    tokens.expectKeyword("AS");
    assignment.place = tokens.place();
    assignment.variable = tokens.takeVariable();
  }
  tokens.expect(")");
  return assignment;
}

Term parseDataValue(Tokens& tokens) {
  const Term value = tokens.acceptConstant();
  if (!value && !tokens.acceptKeyword("UNDEF")) tokens.scanner().failExpecting("an IRI, a literal or UNDEF");
  return value;
}

DataBlock parseDataBlock(Tokens& tokens) {
  DataBlock block;
  const bool bracketed = tokens.accept("(");
  while (bracketed ? !tokens.accept(")") : block.variables.empty()) {
    const rete::Place place = tokens.place();
    std::string name = tokens.takeVariable();
    if (contains(block.variables, name)) throw Error(place.error(fmt::format("VALUES has ?{} twice", name)));
    if (block.variables.size() == kMostElements) throw Error(place.error("VALUES has too many variables"));
    block.variables.push_back(std::move(name));
  }
  tokens.expect("{");
  while (!tokens.accept("}")) {
    const rete::Place place = tokens.place();
    std::vector<Term>& row = block.rows.emplace_back();
    if (bracketed) tokens.expect("(");
    while (bracketed ? !tokens.accept(")") : row.empty()) row.push_back(parseDataValue(tokens));
    if (row.size() != block.variables.size()) {
      throw Error(place.error(fmt::format("this row needs a value or UNDEF for each of {} variables, but has {}",
                                          block.variables.size(), row.size())));
    }
  }
  return block;
}

class SelectParser {
 public:
  SelectParser(Tokens& tokens, bool isInner) : tokens_(tokens), isInner_(isInner) {}

  Select parse() && {
    select_.asksWhether = !isInner_ && tokens_.acceptKeyword("ASK");
    if (!select_.asksWhether) parseProjection();
    if (tokens_.keyword() == "FROM") tokens_.failUnsupported("FROM");
    tokens_.acceptKeyword("WHERE");
    select_.where = parseGroup(tokens_);
    if (acceptBy("GROUP")) parseGroupKeys();
    if (tokens_.acceptKeyword("HAVING")) {
      do {
        appendConjuncts(parseConstraint(tokens_, &select_.aggregations), select_.having);
      } while (atCondition());
    }
    parseOrder();
    parseSlice();
    if (tokens_.acceptKeyword("VALUES")) select_.values = parseDataBlock(tokens_);
    checkScopes();
    return std::move(select_);
  }

 private:
  bool acceptBy(std::string_view keyword) {
    if (!tokens_.acceptKeyword(keyword)) return false;
    tokens_.expectKeyword("BY");
    return true;
  }

  [[nodiscard]] bool atCondition() const {
    constexpr std::array kClauses{"", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"};
    return tokens_.peek() == '(' || tokens_.atVariable() || tokens_.atIri() ||
           std::ranges::count(kClauses, tokens_.keyword()) == 0;
  }

  Expression parseKey(std::vector<Aggregation>* aggregations) {
    const rete::Place place = tokens_.place();
    if (tokens_.atVariable()) return {.value = {tokens_.takeVariable()}, .place = place};
    return parseConstraint(tokens_, aggregations);
  }

  void parseProjection() {
    if (!tokens_.acceptKeyword("SELECT")) tokens_.scanner().failExpecting("SELECT or ASK");
    select_.distinct = tokens_.acceptKeyword("DISTINCT") || tokens_.acceptKeyword("REDUCED");
    if (const rete::Place place = tokens_.place(); tokens_.accept("*")) {
      star_ = place;
      return;
    }
    if (!tokens_.atVariable() && tokens_.peek() != '(') {
      tokens_.scanner().failExpecting("'*', a variable or (expression AS ?variable)");
    }
    while (tokens_.atVariable() || tokens_.peek() == '(') {
      if (select_.projection.size() == kMostElements) tokens_.scanner().fail("SELECT has too many columns");
      if (tokens_.atVariable()) {
        const std::string& name = selected_.emplace_back(parseKey(nullptr)).value.variable;
        if (!contains(select_.projection, name)) select_.projection.push_back(name);
        continue;
      }
      const Assignment& assignment = select_.assignments.emplace_back(parseAssignment(tokens_, &select_.aggregations));
      if (contains(select_.projection, assignment.variable)) failTaken(assignment);
      select_.projection.push_back(assignment.variable);
    }
  }

  void parseGroupKeys() {
    do {
      Assignment key = tokens_.peek() == '(' ? parseAssignment(tokens_, nullptr, false) : Assignment{parseKey(nullptr)};
      if (contains(variablesInScope(select_.where), key.variable)) failTaken(key);
      if (key.variable.empty() && key.expression.isVariable()) key.variable = key.expression.value.variable;
      select_.groupKeys.push_back(std::move(key));
    } while (atCondition());
  }

  /// Before a clause that needs all solutions at once.
  void noteArrangement(std::string_view clause) {
    if (select_.cannotStand) return;
    select_.cannotStand = tokens_.place().error(
        fmt::format("{} is not supported in a watch, whose answers come and go in no order", clause));
  }

  void parseOrder() {
    if (tokens_.keyword() != "ORDER") return;
    noteArrangement("ORDER BY");
    acceptBy("ORDER");
    do {
      const bool descending = tokens_.acceptKeyword("DESC");
      if ((descending || tokens_.acceptKeyword("ASC")) && tokens_.peek() != '(') tokens_.expect("(");
      select_.order.push_back({parseKey(&select_.aggregations), descending});
    } while (atCondition());
  }

  void parseSlice() {
    for (Names seen; true;) {
      const std::string clause = tokens_.keyword();
      if ((clause != "LIMIT" && clause != "OFFSET") || !seen.insert(clause).second) return;
      if (isInner_) tokens_.failUnsupported(clause + " in a subquery");
      if (select_.asksWhether) tokens_.failUnsupported(clause + " in ASK");
      noteArrangement(clause);
      tokens_.acceptKeyword(clause);
      const std::string_view digits = tokens_.scanner().takeWhile(isDigit);
      if (digits.empty()) tokens_.scanner().failExpecting("a whole number");
      std::uint64_t count = std::numeric_limits<std::uint64_t>::max();  // Stays, if the number is larger.
      std::from_chars(digits.data(), digits.data() + digits.size(), count);
      skipSpace(tokens_.scanner());
      (clause == "LIMIT" ? select_.limit.emplace() : select_.offset) = count;
    }
  }

  void checkScopes() {
    std::vector<std::string> bound = variablesInScope(select_.where);
    const std::vector<std::string> inWhere = bound;
    if (select_.isGrouped()) {
      if (star_) throw Error(star_->error("SELECT * does not go with groups; name the keys and the aggregates"));
      bound.clear();
      for (const Assignment& key : select_.groupKeys) bound.push_back(key.variable);
    }
    for (const std::string& name : select_.values.value_or(DataBlock()).variables) {
      if (!contains(bound, name)) bound.push_back(name);
    }
    if (star_) select_.projection = bound;
    for (const Assignment& assignment : select_.assignments) {
      if (contains(bound, assignment.variable) || contains(inWhere, assignment.variable)) failTaken(assignment);
      checkGrouped(assignment.expression, bound);
      bound.push_back(assignment.variable);
    }
    for (const Expression& expression : selected_) checkGrouped(expression, bound);
    for (const Expression& expression : select_.having) checkGrouped(expression, bound);
    for (const Select::SortKey& key : select_.order) checkGrouped(key.expression, bound);
  }

  void checkGrouped(const Expression& expression, const std::vector<std::string>& bound) const {
    if (!select_.isGrouped()) return;
    const std::string& name = expression.value.variable;
    if (expression.isVariable() && !rete::isHidden(name) && !contains(bound, name)) {
      throw Error(
          expression.place.error(fmt::format("?{} is neither a key of GROUP BY nor inside an aggregate", name)));
    }
    for (const Expression& operand : expression.operands) checkGrouped(operand, bound);
  }

  Tokens& tokens_;
  bool isInner_;
  Select select_;
  std::optional<rete::Place> star_;
  std::vector<Expression> selected_;  ///< The plain variables of the projection.
};

/// False if no such part of a group is next.
bool acceptOtherThanTriples(Tokens& tokens, Group& group) {
  const std::string keyword = tokens.keyword();
  if (keyword == "GRAPH" || keyword == "SERVICE" || keyword == "LATERAL") tokens.failUnsupported(keyword);
  if (tokens.acceptKeyword("FILTER")) {
    appendConjuncts(parseConstraint(tokens), group.filters);
    return true;
  }
  Element element;
  if (tokens.peek() == '{') {
    element.kind = Element::Kind::Union;
    do {
      element.groups.push_back(parseGroup(tokens));
    } while (tokens.acceptKeyword("UNION"));
  } else if (tokens.acceptKeyword("OPTIONAL") || tokens.acceptKeyword("MINUS")) {
    element.kind = keyword == "MINUS" ? Element::Kind::Minus : Element::Kind::Optional;
    element.groups.push_back(parseGroup(tokens));
  } else if (tokens.acceptKeyword("BIND")) {
    element = {.kind = Element::Kind::Bind, .assignment = parseAssignment(tokens, nullptr)};
    if (contains(variablesInScope(group), element.assignment.variable)) failTaken(element.assignment);
  } else if (tokens.acceptKeyword("VALUES")) {
    element = {.kind = Element::Kind::Values, .values = parseDataBlock(tokens)};
  } else {
    return false;
  }
  group.elements.push_back(std::move(element));
  return true;
}

}  // namespace

bool startsUpdate(std::string_view keyword) {
  constexpr std::array kUpdates{"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"};
  return std::ranges::count(kUpdates, keyword) != 0;
}

Group parseGroup(Tokens& tokens) {
  const Scanner::Nesting nesting(tokens.scanner());
  tokens.expect("{");
  Group group;
  if (tokens.keyword() == "SELECT") {
    group.elements.push_back(
        {.kind = Element::Kind::Select, .select = std::make_shared<Select>(SelectParser(tokens, true).parse())});
    tokens.expect("}");
    return group;
  }
  for (bool triplesMayFollow = true; !tokens.accept("}");) {
    if (tokens.scanner().atEnd()) tokens.expect("}");
    const bool isOther = acceptOtherThanTriples(tokens, group);
    if (!isOther && !triplesMayFollow) tokens.scanner().failExpecting("'.' or '}' after the triple");
    if (!isOther) parseTriples(tokens, group.elements);
    if (group.elements.size() + group.filters.size() > kMostElements) {
      tokens.scanner().fail(fmt::format("a group can have at most {} patterns and filters", kMostElements));
    }
    triplesMayFollow = tokens.accept(".") || isOther;
  }
  return group;
}

Select parseQuery(Tokens& tokens) {
  tokens.takePrologue();
  const std::string keyword = tokens.keyword();
  if (keyword == "CONSTRUCT" || keyword == "DESCRIBE") tokens.failUnsupported(keyword);
  if (startsUpdate(keyword)) tokens.failUnsupported("the update " + keyword);
  Select select = SelectParser(tokens, false).parse();
  if (!tokens.scanner().atEnd()) tokens.scanner().failExpecting("the end of the query");
  return select;
}

}  // namespace retex::parser::sparql
