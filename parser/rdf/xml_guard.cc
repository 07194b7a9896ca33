#include "parser/rdf/xml_guard.h"

#include <fmt/core.h>

#include "parser/text/limits.h"

namespace retex::parser {

void XmlGuard::check(Scanner line) {
  while (!line.atEnd()) {
    if (!closer_.empty()) {
      const std::size_t end = line.rest().find(closer_);
      if (end == std::string_view::npos) return;
      line.advance(end + closer_.size());
      closer_ = {};
    } else if (inStartTag_) {
      checkStartTag(line);
    } else if (depth_ == 0 && line.peek() != '<') {
      checkProlog(line);
    } else {
      checkText(line);
    }
  }
}

void XmlGuard::checkText(Scanner& line) {
  line.takeWhile([](char c) { return c != '<'; });
  const std::size_t start = line.offset();
  if (!line.accept('<')) return;
  if (line.accept("!--")) {
    closer_ = "-->";
  } else if (line.accept("![CDATA[")) {
    closer_ = "]]>";
  } else if (line.accept('?')) {
    closer_ = "?>";
  } else if (line.accept('!')) {
    entityWords_ = line.takeWhile(isLetter) == "ENTITY" ? 0 : -1;
  } else if (line.accept('/')) {
    if (depth_ > 0) --depth_;
  } else if (depth_ == 0 && line.takeWhile(isNameCharacter) == "Ontology") {
    line.failAt(start, "this is OWL/XML; save the ontology as RDF/XML or Turtle");
  } else if (++depth_ > kMaxXmlDepth) {
    line.failAt(start, fmt::format("elements are nested more than {} deep", kMaxXmlDepth));
  } else {
    inStartTag_ = true;
  }
}

void XmlGuard::checkStartTag(Scanner& line) {
  line.takeWhile([](char c) { return !isQuote(c) && c != '/' && c != '>'; });
  if (isQuote(line.peek())) return openQuote(line);
  if (line.peek() == '/') --depth_;
  inStartTag_ = line.atEnd();
  line.advance();
}

void XmlGuard::checkProlog(Scanner& line) {
  const std::size_t start = line.offset();
  if (isQuote(line.peek())) {
    entityWords_ = -1;
    openQuote(line);
  } else if (line.peek() == '%') {
    line.fail("parameter entities are not read, since they can name other files");
  } else if (line.takeWhile(isNameCharacter).empty()) {
    line.advance();
  } else if (entityWords_ >= 0 && ++entityWords_ > 1) {
    line.failAt(start, "external entities are not read; put the text in this file");
  }
}

void XmlGuard::openQuote(Scanner& line) {
  closer_ = line.peek() == '"' ? "\"" : "'";
  line.advance();
}

}  // namespace retex::parser
