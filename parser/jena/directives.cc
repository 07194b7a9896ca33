#include "parser/jena/directives.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "parser/jena/step_parser.h"
#include "parser/jena/tokens.h"
#include "parser/rule_size.h"
#include "parser/text/iri.h"

namespace retex::parser::jena {
namespace {

/// In angle brackets, in quotes or bare, on this line.
std::string_view parseTarget(Scanner& scanner, std::string_view what) {
  scanner.skipBlanks();
  const char open = scanner.peek();
  if (open != '<' && !isQuote(open)) {
    std::string_view target = scanner.takeWord([](char c) { return !isSpace(c); });
    if (target.ends_with('.')) target.remove_suffix(1);
    if (!target.empty()) return target;
    scanner.failExpecting(what);
  }
  const char close = open == '<' ? '>' : open;
  scanner.advance();
  const std::string_view target = scanner.takeWhile([close](char c) { return c != close && c != '\n'; });
  if (!scanner.accept(close)) scanner.failExpecting(open == '<' ? "'>'" : "a closing quote");
  return target;
}

rete::ColumnType parseType(Scanner& scanner) {
  skipSpace(scanner);
  const std::size_t start = scanner.offset();
  const std::string_view name = scanner.takeWord([](char c) { return isNameCharacter(c) && c != '.'; });
  if (name.empty()) scanner.failExpecting("a type");
  if (const std::optional<rete::ColumnType> type = rete::typeNamed(name)) return *type;
  scanner.failAt(start,
                 fmt::format("unknown type {}; the types are int, float, string, bool, iri and any", inQuotes(name)));
}

void checkColumnName(const Scanner& scanner, std::size_t start, const rete::Column& column,
                     const rete::Declaration& declaration) {
  if (column.name.empty()) scanner.failExpecting("the name of a column");
  if (std::ranges::find(declaration.columns, column.name, &rete::Column::name) != declaration.columns.end()) {
    scanner.failAt(start, fmt::format("there is already a column {}", inQuotes(column.name)));
  }
}

rete::Column parseColumn(Scanner& scanner, const rete::Declaration& declaration) {
  rete::Column column;
  std::size_t start = scanner.offset();
  column.name = scanner.takeWord(isPlainNameCharacter);
  skipSpace(scanner);
  if (column.name == "out" && isPlainNameCharacter(scanner.peek())) {
    if (!declaration.external) scanner.failAt(start, "only an @external has 'out' columns");
    column.output = true;
    start = scanner.offset();
    column.name = scanner.takeWord(isPlainNameCharacter);
    skipSpace(scanner);
  }
  checkColumnName(scanner, start, column, declaration);
  if (scanner.accept(':')) column.type = parseType(scanner);
  skipSpace(scanner);
  return column;
}

/// It stays on its line, whose end may end the directive.
rete::Column parseValueColumn(Scanner& scanner, const rete::Declaration& declaration) {
  const std::size_t start = scanner.offset();
  rete::Column column{std::string(scanner.takeWord(isPlainNameCharacter))};
  checkColumnName(scanner, start, column, declaration);
  scanner.skipBlanks();
  if (scanner.accept(':')) column.type = parseType(scanner);
  return column;
}

std::string parseRelationName(Scanner& scanner) {
  const std::size_t start = scanner.offset();
  scanner.accept('~');
  const std::string_view name = scanner.takeWord(isNameCharacter);
  if (!isName(name)) {
    scanner.seek(start);
    scanner.failExpecting("a name");
  }
  if (isKeyword(name)) scanner.failAt(start, fmt::format("{} is a word of the rule language", inQuotes(name)));
  return std::string(scanner.since(start));
}

rete::Declaration parseDeclaration(Scanner& scanner, bool external) {
  skipSpace(scanner);
  rete::Declaration declaration{.external = external, .place = scanner.place()};
  declaration.name = parseRelationName(scanner);
  skipSpace(scanner);
  if (!scanner.accept('(')) scanner.failExpecting(fmt::format("'(' and the columns of {}", inQuotes(declaration.name)));
  skipSpace(scanner);
  while (!scanner.accept(')')) {
    declaration.columns.push_back(parseColumn(scanner, declaration));
    checkColumnCount(declaration);
    if (scanner.peek() != ')' && !scanner.accept(',')) scanner.failExpecting("',' or ')'");
    skipSpace(scanner);
  }
  scanner.skipBlanks();
  if (scanner.peek() == '=') {
    if (external) scanner.fail("only an @relation can have a value");
    scanner.advance();
    scanner.skipBlanks();
    declaration.columns.push_back(parseValueColumn(scanner, declaration));
    declaration.valued = true;
    return declaration;
  }
  const std::size_t start = scanner.offset();
  const std::string_view mark = scanner.takeWord(isPlainNameCharacter);
  declaration.async = mark == "async";
  declaration.logical = mark == "proposition" && !external;
  if (!declaration.async && !declaration.logical) scanner.seek(start);
  if (declaration.async && !external) scanner.failAt(start, "only an @external can be async");
  return declaration;
}

}  // namespace

void parsePrefix(Scanner& scanner, rete::Prefixes& prefixes) {
  scanner.skipBlanks();
  const std::string_view name = scanner.takeWord([](char c) { return isNameCharacter(c) && c != ':'; });
  scanner.skipBlanks();
  if (!scanner.accept(':') && name.empty()) scanner.failExpecting("a prefix such as 'ex:'");
  prefixes.insert_or_assign(std::string(name), parseTarget(scanner, "an IRI in '<' and '>'"));
}

std::string parseIncludePath(Scanner& scanner) {
  scanner.skipBlanks();
  const std::size_t start = scanner.offset();
  const std::string_view target = parseTarget(scanner, "a file in '<' and '>'");
  const std::string scheme = lowerCase(schemeOf(target));
  std::optional<std::string> path;
  if (scheme.empty()) path = target;
  if (scheme == "file") path = pathOfFileIri(target);
  if (!path) scanner.failAt(start, "@include never opens a URL; download the file and include its path");
  if (path->empty()) scanner.failAt(start, "the name of the file is empty");
  return *path;
}

rete::Declaration parseRelation(Scanner& scanner) { return parseDeclaration(scanner, false); }

rete::Declaration parseExternal(Scanner& scanner) { return parseDeclaration(scanner, true); }

rete::MemoDirective parseMemo(Scanner& scanner) {
  scanner.skipBlanks();
  rete::MemoDirective memo{.place = scanner.place()};
  memo.relation = parseRelationName(scanner);
  scanner.skipBlanks();
  const std::size_t start = scanner.offset();
  const std::string_view policy = scanner.takeWord(isPlainNameCharacter);
  if (policy == "lazy") {
    memo.policy = MemoPolicy::Lazy;
  } else if (policy == "none") {
    memo.policy = MemoPolicy::None;
  } else if (policy != "eager") {
    scanner.seek(start);
    scanner.failExpecting("eager, lazy or none");
  }
  return memo;
}

}  // namespace retex::parser::jena
