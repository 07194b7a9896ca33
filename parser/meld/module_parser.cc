#include "parser/meld/module_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/includes.h"
#include "parser/meld/clause_parser.h"
#include "parser/text/iri.h"
#include "parser/text/literals.h"
#include "parser/text/text_reader.h"

namespace retex::parser::meld {
namespace {

/// Adds the statements of one file to a module.
class StatementParser {
 public:
  StatementParser(rete::Terms& terms, const Includes::SourcePointer& source, Includes& includes, Module& module)
      : terms_(terms), tokens_(source), includes_(includes), module_(module) {}

  void parseAll() {
    while (!tokens_.at(Token::Kind::End)) {
      if (acceptKeyword("include")) {
        parseInclude();
      } else if (parseDefinition()) {
        tokens_.expect(".", "to end the declaration");
      } else {
        module_.clauses.push_back(ClauseParser(terms_, tokens_).parse());
      }
    }
  }

 private:
  /// No keyword is reserved: before a bracket it names a predicate.
  bool acceptKeyword(std::string_view word) {
    return tokens_.at(word) && tokens_.peek().text != "(" && tokens_.accept(word);
  }

  std::string expectName(std::string_view what) {
    return std::string(tokens_.expect(Token::Kind::Name, fmt::format("the name of {}, in lower case", what)).text);
  }

  bool parseDefinition() {
    if (acceptKeyword("type")) {
      parseType();
    } else if (acceptKeyword("node")) {
      const rete::Place place = tokens_.place();
      module_.types.push_back({expectName("a type of nodes"), std::nullopt, place});
    } else if (acceptKeyword("const")) {
      parseValue(false);
    } else if (acceptKeyword("fun")) {
      parseValue(true);
    } else if (acceptKeyword("index")) {
      parseHint(true);
    } else if (acceptKeyword("compact")) {
      parseHint(false);
    } else if (acceptKeyword("priority")) {
      parsePriority();
    } else {
      return false;
    }
    return true;
  }

  void parseInclude() {
    const rete::Place place = tokens_.place();
    if (!tokens_.at("#")) tokens_.failExpecting("'#' and a file, as in 'include #graph.meld'");
    const std::string path = tokens_.takePath();
    if (path.empty()) fail(place, "the name of the file is empty");
    if (!schemeOf(path).empty()) fail(place, "include never opens a URL; download the file and include its path");
    tokens_.accept(".");
    includes_.include(path, place);
  }

  void parseType() {
    PredicateDefinition predicate;
    bool modified = false;
    while (true) {
      const bool isLinear = acceptKeyword("linear");
      if (!isLinear && !acceptKeyword("route")) break;
      predicate.linear = predicate.linear || isLinear;
      modified = true;
    }
    if (!modified && (tokens_.at(":") || tokens_.peek().text != "(")) return parseAlias();
    predicate.place = tokens_.place();
    predicate.name = expectName("a predicate");
    predicate.columns = parseSlots();
    module_.predicates.push_back(std::move(predicate));
  }

  void parseAlias() {
    TypeName meaning = parseTypeName(tokens_);
    const rete::Place place = tokens_.place();
    if (tokens_.at(".")) tokens_.failExpecting("'(' and the columns of a predicate, or a new name for a type");
    module_.types.push_back({expectName("a type"), std::move(meaning), place});
    if (tokens_.at("(")) fail(module_.types.back().meaning->place, "only 'linear' and 'route' may precede a predicate");
  }

  std::vector<Slot> parseSlots() {
    tokens_.expect("(", "and types");
    std::vector<Slot> slots;
    if (tokens_.accept(")")) return slots;
    do {
      Slot slot{parseTypeName(tokens_)};
      if (tokens_.at(Token::Kind::Name)) rejectClassicAggregate(slot.type);
      if (tokens_.at(Token::Kind::Variable) || tokens_.at(Token::Kind::Name)) slot.name = tokens_.take().text;
      slots.push_back(std::move(slot));
    } while (tokens_.accept(","));
    if (!tokens_.accept(")")) tokens_.failExpecting("',' or ')'");
    return slots;
  }

  static void rejectClassicAggregate(const TypeName& type) {
    constexpr std::array<std::string_view, 4> kAggregates = {"sum", "min", "max", "first"};
    if (std::ranges::find(kAggregates, type.name) == kAggregates.end()) return;
    fail(type.place, "classic Meld's aggregate columns are not supported; use an aggregate in a head");
  }

  void parseValue(bool function) {
    ValueDefinition definition{.place = tokens_.place()};
    definition.name = expectName(function ? "a function" : "a constant");
    if (function) {
      definition.parameters = parseSlots();
      tokens_.expect(":", "and the type of the result");
      definition.result = parseTypeName(tokens_);
    }
    tokens_.expect("=", "and a value");
    definition.value = ExpressionParser(terms_, tokens_).parse();
    module_.values.push_back(std::move(definition));
  }

  void parseHint(bool index) {
    StorageHint hint{.place = tokens_.place()};
    hint.predicate = expectName("a predicate");
    if (index) {
      tokens_.expect("/", "and the number of a column");
      const rete::Term number = numberTerm(terms_, tokens_.expect(Token::Kind::Number, "the number of a column").text);
      hint.column = number ? terms_.wholeValue(number).value_or(0) : 0;
    }
    module_.hints.push_back(std::move(hint));
  }

  void parsePriority() {
    if (tokens_.expect(Token::Kind::At, "a setting such as '@order'").text == "@order") {
      module_.lowestPriorityFirst = tokens_.accept("@asc") || tokens_.accept("asc");
      if (module_.lowestPriorityFirst || tokens_.accept("@desc") || tokens_.accept("desc")) return;
      tokens_.failExpecting("'asc' or 'desc'");
    }
    tokens_.accept("-");
    if (!tokens_.at(".")) tokens_.take();
  }

  rete::Terms& terms_;
  Tokens tokens_;
  Includes& includes_;
  Module& module_;
};

}  // namespace

Module parseModule(rete::Terms& terms, const std::string& path, const Files* sent, Files* bundle) {
  Module module;
  Includes includes(
      [&](const Includes::SourcePointer& source) { StatementParser(terms, source, includes, module).parseAll(); }, sent,
      bundle);
  includes.start(readSource(path, sent));
  return module;
}

}  // namespace retex::parser::meld
