#include "parser/sparql/triples_parser.h"

#include <utility>

#include "rete/terms/vocabulary.h"

namespace retex::parser::sparql {
namespace {

class TriplesParser {
 public:
  TriplesParser(Tokens& tokens, std::vector<Element>& elements) : tokens_(tokens), elements_(elements) {}

  void parse() {
    const std::size_t before = elements_.size();
    const Node subject = parseNode("a triple pattern");
    // `[ :p ?x ]` is complete in itself.
    if (elements_.size() == before || atVerb()) parseProperties(subject);
  }

 private:
  [[nodiscard]] bool atType() const { return tokens_.peek() == 'a' && tokens_.keyword() == "A"; }
  [[nodiscard]] bool atVerb() const {
    const char next = tokens_.peek();
    return tokens_.atVariable() || tokens_.atIri() || atType() || next == '^' || next == '!' || next == '(';
  }
  [[nodiscard]] Path link(std::string_view iri) const { return {.predicate = {{}, tokens_.terms().iri(iri)}}; }
  void add(Node subject, Path path, Node object) {
    elements_.push_back({.triple = {std::move(subject), std::move(path), std::move(object)}});
  }

  void parseProperties(const Node& subject) {
    for (bool more = true; more;) {
      const Path path = tokens_.atVariable() ? Path{.predicate = {tokens_.takeVariable()}} : parseAlternative();
      do {
        // The triple goes before those inside its object, as it is written.
        const std::size_t at = elements_.size();
        add(subject, path, {});
        Node object = parseNode("an object");
        elements_[at].triple.object = std::move(object);
      } while (tokens_.accept(","));
      more = false;
      while (tokens_.accept(";")) more = atVerb();
    }
  }

  Node parseNode(std::string_view role) {
    if (tokens_.atVariable()) return {tokens_.takeVariable()};
    if (tokens_.scanner().lookingAt("_:")) return {tokens_.takeBlankNode()};
    if (const Term constant = tokens_.acceptConstant()) return {{}, constant};
    const Scanner::Nesting nesting(tokens_.scanner());
    if (tokens_.accept("(")) return parseCollection();
    if (!tokens_.accept("[")) tokens_.scanner().failExpecting(role);
    Node node{tokens_.freshVariable()};
    if (tokens_.peek() != ']') parseProperties(node);
    tokens_.expect("]");
    return node;
  }

  Node parseCollection() {
    const auto nextCell = [this] {
      return tokens_.accept(")") ? Node{{}, tokens_.terms().iri(rete::kRdfNil)} : Node{tokens_.freshVariable()};
    };
    Node first = nextCell();
    for (Node cell = first; !cell.constant;) {
      add(cell, link(rete::kRdfFirst), parseNode("an item or ')'"));
      const Node next = nextCell();
      add(std::exchange(cell, next), link(rete::kRdfRest), next);
    }
    return first;
  }

  static Path joined(Path::Kind kind, std::vector<Path> parts) {
    return parts.size() == 1 ? std::move(parts[0]) : Path{.kind = kind, .parts = std::move(parts)};
  }
  static Path wrapped(Path::Kind kind, Path inner) {
    Path path{kind};
    path.parts.push_back(std::move(inner));
    return path;
  }

  Path parseAlternative() {
    std::vector<Path> choices;
    do {
      std::vector<Path> steps;
      do {
        steps.push_back(tokens_.accept("^") ? wrapped(Path::Kind::Inverse, parseRepeated()) : parseRepeated());
      } while (tokens_.accept("/"));
      choices.push_back(joined(Path::Kind::Sequence, std::move(steps)));
    } while (tokens_.accept("|"));
    return joined(Path::Kind::Alternative, std::move(choices));
  }

  Path parseRepeated() {
    Path path = parsePrimary();
    if (tokens_.accept("*")) return wrapped(Path::Kind::ZeroOrMore, std::move(path));
    if (!tokens_.atNumber() && tokens_.accept("+")) return wrapped(Path::Kind::OneOrMore, std::move(path));
    if (!tokens_.atVariable() && tokens_.accept("?")) return wrapped(Path::Kind::ZeroOrOne, std::move(path));
    if (tokens_.peek() == '{') tokens_.failUnsupported("a count of repeats in a path");
    return path;
  }

  Path parsePrimary() {
    if (tokens_.accept("!")) return parseNegated();
    if (tokens_.peek() != '(') return {.predicate = {{}, parsePredicate()}};
    const Scanner::Nesting nesting(tokens_.scanner());
    tokens_.expect("(");
    Path path = parseAlternative();
    tokens_.expect(")");
    return path;
  }

  Term parsePredicate() {
    if (atType() && tokens_.accept("a")) return tokens_.terms().iri(rete::kRdfType);
    if (!tokens_.atIri()) tokens_.scanner().failExpecting("a predicate");
    return tokens_.takeIri();
  }

  Path parseNegated() {
    Path forwards{Path::Kind::Negated};
    Path backwards = forwards;
    const bool isSet = tokens_.accept("(");
    if (isSet && tokens_.accept(")")) return forwards;
    do {
      Path& side = tokens_.accept("^") ? backwards : forwards;
      side.excluded.push_back(parsePredicate());
    } while (isSet && tokens_.accept("|"));
    if (isSet) tokens_.expect(")");
    std::vector<Path> sides;
    if (!forwards.excluded.empty()) sides.push_back(std::move(forwards));
    if (!backwards.excluded.empty()) sides.push_back(wrapped(Path::Kind::Inverse, std::move(backwards)));
    return joined(Path::Kind::Alternative, std::move(sides));
  }

  Tokens& tokens_;
  std::vector<Element>& elements_;
};

}  // namespace

void parseTriples(Tokens& tokens, std::vector<Element>& elements) { TriplesParser(tokens, elements).parse(); }

}  // namespace retex::parser::sparql
