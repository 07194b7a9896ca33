#include "parser/sparql/sparql.h"

#include "parser/jena/rules.h"
#include "parser/sparql/lowering.h"
#include "parser/sparql/query_parser.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

bool startsAsSparql(std::string_view goal, const rete::Schema& schema) {
  Scanner scanner({}, 1, goal);
  scanner.accept(kByteOrderMark);
  sparql::skipSpace(scanner);
  const std::string word = sparql::keywordAt(scanner);
  if (word != "SELECT" && word != "ASK" && word != "PREFIX" && word != "BASE" && word != "CONSTRUCT" &&
      word != "DESCRIBE" && !sparql::startsUpdate(word)) {
    return false;
  }
  const bool isDeclared = schema.find(scanner.rest().substr(0, word.size())) != nullptr;
  const bool hasGroup = goal.find('{') != std::string_view::npos;
  scanner.advance(word.size());
  if (isNameCharacter(scanner.peek()) && isAscii(scanner.peek())) return false;
  sparql::skipSpace(scanner);
  if (scanner.peek() == '(') return word == "SELECT" && hasGroup;
  return hasGroup || (!isDeclared && !schema.hasPredicates());
}

rete::Query parseSparqlGoal(rete::Terms& terms, std::string_view goal, const rete::Prefixes& prefixes,
                            bool predicatesVary) {
  Scanner scanner(makeSource(std::string(kGoalFile), goal));
  sparql::Tokens tokens(terms, scanner, prefixes);
  const rete::Place start = tokens.place();
  return sparql::Lowering(terms, start, predicatesVary).lower(sparql::parseQuery(tokens));
}

}  // namespace retex::parser
