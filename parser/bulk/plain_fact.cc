#include "parser/bulk/plain_fact.h"

#include "parser/bulk/plain_lines.h"
#include "parser/text/characters.h"

namespace retex::parser {

const FactBlock* PlainFactReader::read(rete::Terms& terms, const rete::Schema& schema, const FactLine& line) {
  if (line.offset >= line.line.size() || !isPlainAscii(std::string_view(line.line).substr(0, line.offset))) {
    return nullptr;
  }
  piece_.text.assign(line.line, line.offset) += '\n';
  scanPlainLines(piece_, LineSyntax::Facts, schema, true);
  if (piece_.lineCount != 1 || piece_.block.facts.size() != 1) return nullptr;
  for (const Piece::Gap& gap : piece_.gaps) piece_.block.terms[gap.place] = makeTerm(terms, gap);
  return &piece_.block;
}

}  // namespace retex::parser
