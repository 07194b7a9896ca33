#include "parser/rdf/xml_prolog.h"

namespace retex::parser {

void XmlProlog::check(Scanner line) {
  while (!ended_ && !line.atEnd()) {
    if (closer_.empty()) {
      checkToken(line);
    } else if (line.accept(closer_)) {
      closer_ = {};
    } else {
      line.advance();
    }
  }
}

void XmlProlog::checkToken(Scanner& line) {
  const std::size_t start = line.offset();
  if (line.accept("<!--")) {
    closer_ = "-->";
  } else if (line.accept("<?")) {
    closer_ = "?>";
  } else if (isQuote(line.peek())) {
    closer_ = line.peek() == '"' ? "\"" : "'";
    entityWords_ = -1;
    line.advance();
  } else if (line.accept("<!")) {
    entityWords_ = line.takeWhile(isLetter) == "ENTITY" ? 0 : -1;
  } else if (line.accept('<')) {
    ended_ = true;
    if (line.takeWhile(isNameCharacter) == "Ontology") {
      line.failAt(start, "this is OWL/XML; save the ontology as RDF/XML or Turtle");
    }
  } else if (line.peek() == '%') {
    line.fail("parameter entities are not read, since they can name other files");
  } else if (line.takeWhile(isNameCharacter).empty()) {
    line.advance();
  } else if (entityWords_ >= 0 && ++entityWords_ > 1) {
    line.failAt(start, "external entities are not read; put the text in this file");
  }
}

}  // namespace retex::parser
