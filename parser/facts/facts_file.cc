#include "parser/facts/facts_file.h"

#include "parser/facts/fact_parser.h"

namespace retex::parser {

void readFacts(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, LineLoader& loader) {
  ParsedFact fact;
  const auto parseLine = [&] {
    Scanner scanner(reader.name(), reader.lineNumber(), reader.line());
    if (atLineEnd(scanner)) return;
    parseFact(terms, schema, scanner, Expect::Fact, fact);
    loader.add(fact.relation, fact.arguments);
  };
  loader.load({LineSyntax::Facts, [&](std::string_view label) { return terms.blank(label); }, parseLine});
}

}  // namespace retex::parser
