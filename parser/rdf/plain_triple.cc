#include "parser/rdf/plain_triple.h"

#include <cstdint>

#include "parser/text/iri.h"

namespace retex::parser {
namespace {

struct Node {
  enum class Kind : std::uint8_t { None, Iri, Blank, Literal };

  Kind kind = Kind::None;
  std::string_view text;
  std::string_view language;
  std::string_view datatype;
};

/// It has no branch, so that the compiler can vectorise it.
bool hasOnlyIriCharacters(std::string_view text) {
  unsigned char forbidden = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    for (const char other : {'<', '"', '\\', '^', '`', '{', '|', '}'})
      forbidden |= static_cast<unsigned char>(c == other);
    forbidden |= static_cast<unsigned char>(byte <= ' ');
  }
  return forbidden == 0;
}

/// Empty unless an absolute IRI with no escape is next.
std::string_view takeIri(Scanner& scanner) {
  const std::string_view rest = scanner.rest();
  const std::size_t close = rest.starts_with('<') ? rest.find('>') : std::string_view::npos;
  if (close == std::string_view::npos) return {};
  const std::string_view iri = rest.substr(1, close - 1);
  if (!hasOnlyIriCharacters(iri) || schemeOf(iri).empty()) return {};
  scanner.advance(close + 1);
  return iri;
}

Node takeLiteral(Scanner& scanner) {
  const std::size_t close = scanner.rest().find('"');
  Node literal{Node::Kind::Literal, scanner.rest().substr(0, close)};
  if (close == std::string_view::npos || literal.text.find('\\') != std::string_view::npos) return {};
  scanner.advance(close + 1);
  if (scanner.accept('@')) {
    const std::size_t start = scanner.offset();
    if (scanner.takeWhile(isLetter).empty()) return {};
    while (scanner.accept('-')) scanner.takeWhile(isLetterOrDigit);
    literal.language = scanner.since(start);
  } else if (scanner.accept("^^")) {
    literal.datatype = takeIri(scanner);
    if (literal.datatype.empty()) return {};
  }
  return literal;
}

/// Also takes the spaces after the node, of which there must be one.
Node takeNode(Scanner& scanner) {
  Node node;
  if (scanner.accept('"')) {
    node = takeLiteral(scanner);
  } else if (scanner.accept("_:")) {
    node.text = scanner.takeWhile([](char c) { return isLetterOrDigit(c) || c == '_' || c == '-'; });
    if (!node.text.empty()) node.kind = Node::Kind::Blank;
  } else {
    node.text = takeIri(scanner);
    if (!node.text.empty()) node.kind = Node::Kind::Iri;
  }
  if (scanner.takeWhile([](char c) { return c == ' ' || c == '\t'; }).empty()) node.kind = Node::Kind::None;
  return node;
}

bool isResource(const Node& node) { return node.kind == Node::Kind::Iri || node.kind == Node::Kind::Blank; }

rete::Term termOf(const Node& node, TripleBuilder& builder) {
  if (node.kind == Node::Kind::Iri) return builder.iri(node.text);
  if (node.kind == Node::Kind::Blank) return builder.labelledBlank(node.text);
  return builder.literal(node.text, node.language, node.datatype);
}

}  // namespace

bool addPlainTriple(Scanner scanner, bool mayHaveGraph, TripleBuilder& builder) {
  const Node subject = takeNode(scanner);
  const Node predicate = takeNode(scanner);
  const Node object = takeNode(scanner);
  if (!isResource(subject) || predicate.kind != Node::Kind::Iri || object.kind == Node::Kind::None) return false;
  if (mayHaveGraph && scanner.peek() != '.' && !isResource(takeNode(scanner))) return false;
  if (scanner.rest() != ".") return false;
  const rete::Term first = termOf(subject, builder);
  const rete::Term second = termOf(predicate, builder);
  builder.add(first, second, termOf(object, builder));
  return true;
}

}  // namespace retex::parser
