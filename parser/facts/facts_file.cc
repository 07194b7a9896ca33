#include "parser/facts/facts_file.h"

#include "parser/facts/fact_parser.h"

namespace retex::parser {

void readFacts(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, const FactSink& sink) {
  ParsedFact fact;
  while (reader.next()) {
    Scanner scanner(reader.name(), reader.lineNumber(), reader.line());
    if (atLineEnd(scanner)) continue;
    parseFact(terms, schema, scanner, Expect::Fact, fact);
    sink(fact.relation, fact.arguments);
  }
}

}  // namespace retex::parser
