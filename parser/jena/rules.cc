#include "parser/jena/rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <set>
#include <utility>

#include "parser/includes.h"
#include "parser/jena/directives.h"
#include "parser/jena/rule_parser.h"
#include "parser/jena/tokens.h"
#include "parser/rule_sets/rule_sets.h"
#include "parser/text/text_reader.h"

namespace retex::parser {
namespace {

using SourcePointer = Includes::SourcePointer;

/// As in Jena, a prefix holds in all of its file, also above its line.
rete::Prefixes prefixesOf(const SourcePointer& source) {
  rete::Prefixes prefixes;
  Scanner scanner(source);
  do {
    scanner.skipBlanks();
    if (scanner.accept('@') && scanner.takeWhile(isLetter) == "prefix") jena::parsePrefix(scanner, prefixes);
    scanner.skipLine();
  } while (scanner.accept('\n'));
  return prefixes;
}

/// Gathers a file and all that it includes into one program.
class ProgramReader {
 public:
  explicit ProgramReader(rete::Terms& terms, const Files* sent = nullptr, Files* bundle = nullptr)
      : terms_(terms), includes_([this](const SourcePointer& source) { addFile(source); }, sent, bundle) {}

  rete::Program read(const SourcePointer& source) && {
    program_.name = source->name;
    program_.prefixes = jena::predefinedPrefixes();
    includes_.start(source);
    return std::move(program_);
  }

 private:
  void addFile(const SourcePointer& source) {
    rete::Prefixes prefixes = prefixesOf(source);
    Scanner scanner(source);
    jena::RuleParser parser(terms_, scanner, prefixes);
    std::vector<rete::Rule> rules;
    for (jena::skipSeparators(scanner); !scanner.atEnd(); jena::skipSeparators(scanner)) {
      if (scanner.peek() == '@') {
        parseDirective(scanner, prefixes);
      } else {
        rules.push_back(parser.parseRule());
        scanner.skipBlanks();
        scanner.accept('.');
      }
    }
    // As in Jena, included rules come before the file's own, wherever the `@include` stands.
    std::ranges::move(rules, std::back_inserter(program_.rules));
    for (const auto& [prefix, iri] : prefixes) program_.prefixes[prefix] = iri;
  }

  void parseDirective(Scanner& scanner, rete::Prefixes& prefixes) {
    const std::size_t start = scanner.offset();
    scanner.advance();
    const std::string_view word = scanner.takeWhile(isLetter);
    if (word == "prefix") {
      addPrefix(scanner, prefixes);
    } else if (word == "include") {
      include(scanner);
    } else if (word == "relation") {
      program_.declarations.push_back(jena::parseRelation(scanner));
    } else if (word == "external") {
      program_.declarations.push_back(jena::parseExternal(scanner));
    } else if (word == "memo") {
      program_.memos.push_back(jena::parseMemo(scanner));
    } else {
      const std::array<std::string, 5> known = {"@prefix", "@include", "@relation", "@external", "@memo"};
      const std::string_view unknown = scanner.since(start);
      scanner.failAt(start, fmt::format("unknown directive {}{}", inQuotes(unknown), rete::suggestion(unknown, known)));
    }
    parseDirectiveEnd(scanner);
  }

  /// Adds what `prefixesOf` did not see: a prefix that does not start its line.
  static void addPrefix(Scanner& scanner, rete::Prefixes& prefixes) {
    rete::Prefixes declared;
    jena::parsePrefix(scanner, declared);
    prefixes.merge(declared);
  }

  /// The full stop may be left out at the end of a line.
  static void parseDirectiveEnd(Scanner& scanner) {
    const std::size_t start = scanner.offset();
    jena::skipSpace(scanner);
    if (scanner.accept('.') || scanner.atEnd() || scanner.since(start).find('\n') != std::string_view::npos) return;
    scanner.failExpecting("'.' to end the directive");
  }

  void include(Scanner& scanner) {
    scanner.skipBlanks();
    const rete::Place place = scanner.place();
    const std::string path = jena::parseIncludePath(scanner);
    // A `file:` IRI means a file, whatever its name.
    const bool isIri = lowerCase(scanner.since(place.offset)).find("file:") != std::string::npos;
    if (const SourcePointer set = isIri ? nullptr : findRuleSet(path, place)) {
      if (ruleSets_.insert(set->name).second) addFile(set);
    } else {
      includes_.include(path, place);
    }
  }

  rete::Terms& terms_;
  Includes includes_;
  std::set<std::string> ruleSets_;  ///< The built-in ones that were included.
  rete::Program program_;
};

}  // namespace

rete::Program readRuleFile(rete::Terms& terms, const std::string& path) {
  return ProgramReader(terms).read(readSource(path));
}

rete::Program readRuleFile(rete::Terms& terms, const SentFile& file) {
  rete::Program program = ProgramReader(terms, file.files.get()).read(readSource(file.name, file.files.get()));
  program.files = file.files;
  return program;
}

Files gatherRuleFiles(const std::string& path) {
  rete::Terms terms;
  Files files;
  ProgramReader(terms, nullptr, &files).read(readSource(path));
  return files;
}

rete::Program parseRules(rete::Terms& terms, const std::string& name, std::string_view text) {
  return ProgramReader(terms).read(makeSource(name, text));
}

rete::Rule parseGoal(rete::Terms& terms, std::string_view goal, const rete::Prefixes& prefixes) {
  Scanner scanner(makeSource(std::string(kGoalFile), goal));
  return jena::RuleParser(terms, scanner, prefixes).parseGoal();
}

}  // namespace retex::parser
