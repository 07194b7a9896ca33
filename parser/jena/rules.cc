#include "parser/jena/rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <iterator>
#include <set>
#include <utility>

#include "parser/jena/directives.h"
#include "parser/jena/rule_parser.h"
#include "parser/jena/tokens.h"
#include "parser/text/limits.h"
#include "parser/text/text_reader.h"

namespace retex::parser {
namespace {

namespace fs = std::filesystem;
using SourcePointer = std::shared_ptr<const rete::Source>;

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
  /// With `sent`, it reads nothing else. `bundle`, if any, gets each file by its path from the first one's folder.
  explicit ProgramReader(rete::Terms& terms, const Files* sent = nullptr, Files* bundle = nullptr)
      : terms_(terms), sent_(sent), bundle_(bundle) {}

  rete::Program read(const SourcePointer& source) && {
    program_.name = source->name;
    program_.prefixes = jena::predefinedPrefixes();
    addFile(source, fs::path(source->name).filename());
    return std::move(program_);
  }

 private:
  struct OpenFile {
    fs::path identity;
    std::string name;
    fs::path inBundle;
  };

  /// The same for every path to one file.
  [[nodiscard]] fs::path identityOf(const fs::path& path) const {
    if (sent_ != nullptr) return path.lexically_normal();
    std::error_code unknown;
    const fs::path canonical = fs::weakly_canonical(fs::absolute(path, unknown), unknown);
    return unknown ? path : canonical;
  }

  void addFile(const SourcePointer& source, const fs::path& inBundle) {
    open_.push_back({identityOf(source->name), source->name, inBundle});
    if (bundle_ != nullptr) bundle_->emplace(inBundle, source->text);
    seen_.insert(open_.back().identity);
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
    open_.pop_back();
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
    const std::size_t start = scanner.offset();
    const fs::path written = jena::parseIncludePath(scanner);
    const fs::path inBundle = (open_.back().inBundle.parent_path() / written).lexically_normal();
    fs::path path = fs::path(open_.back().name).parent_path() / written;
    if (path == kStandardInput) path = "." / path;
    const fs::path identity = identityOf(path);
    if (const auto first = std::ranges::find(open_, identity, &OpenFile::identity); first != open_.end()) {
      std::string cycle;
      for (auto file = first; file != open_.end(); ++file) cycle += file->name + " -> ";
      scanner.failAt(start, fmt::format("include cycle: {}{}", cycle, first->name));
    }
    if (seen_.contains(identity)) {
      if (bundle_ != nullptr) bundle_->emplace(inBundle, "");  // A link can give a file a second path.
      return;
    }
    if (open_.size() > kMaxIncludeDepth) {
      scanner.failAt(start, fmt::format("includes are nested more than {} deep", kMaxIncludeDepth));
    }
    addFile(readIncluded(path, scanner.placeAt(start)), inBundle);
  }

  /// A fault of the whole file, such as its absence, is reported at the `@include`.
  [[nodiscard]] SourcePointer readIncluded(const fs::path& path, const rete::Place& place) const {
    try {
      return readSource(path, sent_);
    } catch (const Error& error) {
      const Diagnostic& cause = error.diagnostics().front();
      if (cause.line != 0) throw;
      throw Error(place.error(fmt::format("cannot include '{}': {}", cause.file, cause.message)));
    }
  }

  rete::Terms& terms_;
  const Files* sent_;
  Files* bundle_;
  rete::Program program_;
  std::vector<OpenFile> open_;
  std::set<fs::path> seen_;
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

SentFile bundleRuleFile(const std::string& path) {
  rete::Terms terms;
  const auto bundle = std::make_shared<Files>();
  ProgramReader(terms, nullptr, bundle.get()).read(readSource(path));
  return {fs::path(path).filename(), bundle};
}

rete::Program parseRules(rete::Terms& terms, const std::string& name, std::string_view text) {
  return ProgramReader(terms).read(makeSource(name, text));
}

rete::Rule parseGoal(rete::Terms& terms, std::string_view goal, const rete::Prefixes& prefixes) {
  Scanner scanner(makeSource(std::string(kGoalFile), goal));
  return jena::RuleParser(terms, scanner, prefixes).parseGoal();
}

}  // namespace retex::parser
