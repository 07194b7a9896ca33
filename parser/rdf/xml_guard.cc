#include "parser/rdf/xml_guard.h"

#include <fmt/core.h>

#include <utility>

namespace retex::parser {

void XmlGuard::check(Scanner line) {
  entityBytesLeft_ += kEntityBytesPerByte * line.rest().size();
  while (!line.atEnd()) {
    if (!closer_.empty()) {
      skipToCloser(line);
    } else if (inStartTag_) {
      checkStartTag(line);
    } else if (depth_ == 0 && line.peek() != '<') {
      checkProlog(line);
    } else {
      checkText(line);
    }
  }
}

void XmlGuard::skipToCloser(Scanner& line) {
  const std::size_t start = line.offset();
  line.advance(line.rest().substr(0, line.rest().find(closer_)).size());
  if (entityValue_) *entityValue_ += line.since(start);
  if (depth_ > 0) countText(line, start);
  if (!line.accept(closer_)) return;
  closer_ = {};
  if (entityValue_) entities_.declare(entityName_, *std::exchange(entityValue_, std::nullopt));
}

void XmlGuard::countText(const Scanner& line, std::size_t start) {
  const std::size_t expansion = entities_.expansionOf(line.since(start));
  if (expansion > entityBytesLeft_) {
    line.failAt(start, fmt::format("the entities stand for more than {} MiB and {} times the size of the file",
                                   kMaxTextBytes / kMebibyte, kEntityBytesPerByte));
  }
  entityBytesLeft_ -= expansion;
  textBytes_ += line.offset() - start + expansion;
  if (textBytes_ > kMaxTextBytes) line.failAt(start, textTooLong());
}

void XmlGuard::checkText(Scanner& line) {
  const std::size_t textStart = line.offset();
  line.takeWhile([](char c) { return c != '<'; });
  countText(line, textStart);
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
    attributes_ = 0;
    textBytes_ = 0;
  }
}

void XmlGuard::checkStartTag(Scanner& line) {
  line.takeWhile([](char c) { return !isQuote(c) && c != '/' && c != '>'; });
  if (isQuote(line.peek())) {
    if (++attributes_ > kMaxXmlAttributes)
      line.fail(fmt::format("an element has more than {} attributes", kMaxXmlAttributes));
    return openQuote(line);
  }
  if (line.peek() == '/') --depth_;
  inStartTag_ = line.atEnd();
  line.advance();
}

void XmlGuard::checkProlog(Scanner& line) {
  const std::size_t start = line.offset();
  if (isQuote(line.peek())) {
    if (std::exchange(entityWords_, -1) == 1) entityValue_.emplace();
    openQuote(line);
  } else if (line.peek() == '%') {
    line.fail("parameter entities are not read, since they can name other files");
  } else if (line.takeWhile(isNameCharacter).empty()) {
    line.advance();
  } else if (entityWords_ >= 0 && ++entityWords_ > 1) {
    line.failAt(start, "external entities are not read; put the text in this file");
  } else {
    entityName_ = line.since(start);
  }
}

void XmlGuard::openQuote(Scanner& line) {
  closer_ = line.peek() == '"' ? "\"" : "'";
  line.advance();
}

}  // namespace retex::parser
