#include "parser/dyna/dyna.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "parser/dyna/formula_parser.h"
#include "parser/dyna/items.h"
#include "parser/dyna/lowering.h"
#include "parser/dyna/tokens.h"
#include "parser/jena/directives.h"
#include "parser/jena/rules.h"
#include "parser/text/text_reader.h"

namespace retex::parser::dyna {
namespace {

constexpr Aggregator kProof{":-", rete::Aggregate::Max};
constexpr auto kAggregators = std::to_array<Aggregator>({{"+=", rete::Aggregate::Sum},
                                                         {"*=", rete::Aggregate::Product},
                                                         {"min=", rete::Aggregate::Min},
                                                         {"max=", rete::Aggregate::Max},
                                                         {"=", rete::Aggregate::Only}});

Aggregator parseAggregator(Scanner& scanner) {
  for (const Aggregator& aggregator : kAggregators) {
    if (acceptToken(scanner, aggregator.symbol)) return aggregator;
  }
  skipSpace(scanner);
  scanner.failExpecting("=, +=, *=, min=, max= or :-");
}

Clause parseClause(rete::Terms& terms, Scanner& scanner) {
  Clause clause{.head = parseItem(terms, scanner), .aggregator = kProof};
  clause.value = {.term = terms.boolean(true), .place = clause.head.place};
  if (!acceptToken(scanner, ".")) {
    const bool proves = acceptToken(scanner, kProof.symbol);
    if (!proves) {
      clause.aggregator = parseAggregator(scanner);
      clause.value = parseFormula(terms, scanner);
    }
    if (proves || acceptToken(scanner, "for")) clause.conditions = parseFormulas(terms, scanner);
    expectToken(scanner, ".", clause.conditions.empty() ? "an operator, 'for' or '.'" : "an operator, ',' or '.'");
  }
  clause.length = scanner.offset() - clause.head.place.offset;
  return clause;
}

rete::MemoDirective parseDirective(Scanner& scanner) {
  const std::size_t start = scanner.offset();
  scanner.advance();
  if (takeWord(scanner) != "memo") {
    scanner.failAt(start,
                   fmt::format("unknown directive {}; weighted rules have @memo", inQuotes(scanner.since(start))));
  }
  rete::MemoDirective memo = jena::parseMemo(scanner);
  expectToken(scanner, ".", "'.' to end the directive");
  return memo;
}

}  // namespace
}  // namespace retex::parser::dyna

namespace retex::parser {

rete::Program parseDyna(rete::Terms& terms, const std::shared_ptr<const rete::Source>& source) {
  rete::Program program{.name = source->name};
  std::vector<dyna::Clause> clauses;
  Scanner scanner(source);
  for (dyna::skipSpace(scanner); !scanner.atEnd(); dyna::skipSpace(scanner)) {
    if (scanner.peek() == '@') {
      program.memos.push_back(dyna::parseDirective(scanner));
    } else {
      clauses.push_back(dyna::parseClause(terms, scanner));
    }
  }
  program.declarations = dyna::declareItems(clauses);
  rete::Schema items;
  for (const rete::Declaration& item : program.declarations) items.declare(item);
  for (const dyna::Clause& clause : clauses) {
    std::ranges::move(dyna::lowerClause(terms, items, clause), std::back_inserter(program.rules));
  }
  return program;
}

rete::Rule parseDynaGoal(rete::Terms& terms, std::string_view goal, const rete::Schema& schema) {
  Scanner scanner(makeSource(std::string(kGoalFile), goal));
  dyna::skipSpace(scanner);
  rete::Rule rule{.place = scanner.place()};
  const std::vector<dyna::Formula> conditions = dyna::parseFormulas(terms, scanner);
  dyna::acceptToken(scanner, ".");
  rule.length = scanner.offset() - rule.place.offset;
  dyna::skipSpace(scanner);
  if (!scanner.atEnd()) scanner.failExpecting("an operator, ',' or the end of the goal");
  rule.body = dyna::lowerGoal(terms, schema, conditions);
  return rule;
}

}  // namespace retex::parser
