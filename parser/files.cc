#include "parser/files.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>

#include "parser/dyna/dyna.h"
#include "parser/fact_block.h"
#include "parser/facts/changes.h"
#include "parser/facts/facts_file.h"
#include "parser/jena/rules.h"
#include "parser/meld/meld.h"
#include "parser/rdf/rdf_xml.h"
#include "parser/rdf/turtle.h"
#include "parser/snepslog/snepslog.h"
#include "parser/table/table.h"
#include "parser/text/characters.h"
#include "parser/text/iri.h"
#include "parser/text/text_reader.h"

namespace retex::parser {
namespace {

enum class Format : std::uint8_t {
  Rules,
  Meld,
  Dyna,
  Snepslog,
  Facts,
  Csv,
  Tsv,
  Turtle,
  TriG,
  NTriples,
  NQuads,
  XmlOrTurtle
};

struct Ending {
  std::string_view text;
  Format format;
};

constexpr std::array<Ending, 15> kEndings = {{
    {".rules", Format::Rules},
    {".meld", Format::Meld},
    {".lm", Format::Meld},
    {".dyna", Format::Dyna},
    {".snepslog", Format::Snepslog},
    {".facts", Format::Facts},
    {".csv", Format::Csv},
    {".tsv", Format::Tsv},
    {".ttl", Format::Turtle},
    {".n3", Format::Turtle},
    {".trig", Format::TriG},
    {".nt", Format::NTriples},
    {".nq", Format::NQuads},
    {".rdf", Format::XmlOrTurtle},
    {".owl", Format::XmlOrTurtle},
}};

Format formatOf(const std::string& path, const Files* files) {
  if (path == kStandardInput) return Format::Facts;
  const std::string ending = endingOf(path);
  if (const auto* known = std::ranges::find(kEndings, ending, &Ending::text); known != kEndings.end()) {
    return known->format;
  }
  if (std::error_code unknown; files == nullptr && std::filesystem::is_directory(path, unknown)) {
    failInFile(path, "this is a folder, not a file");
  }
  if (isChangesFile(path)) failInFile(path, "a changes file holds commits, not rules or data; pass it with --changes");
  std::string endings;
  for (const Ending& known : kEndings) endings.append(" ").append(known.text);
  const std::string fault =
      ending.empty() ? "the name has no ending" : fmt::format("unknown ending {}", inQuotes(ending));
  failInFile(path, fmt::format("{}; Retex reads{}", fault, endings));
}

bool endsAs(const std::string& path, Format format) {
  const auto* known = std::ranges::find(kEndings, endingOf(path), &Ending::text);
  return known != kEndings.end() && known->format == format;
}

/// For the languages that include nothing.
Files gatherLoneFile(const std::string& path) {
  rete::Terms terms;
  const std::shared_ptr<const rete::Source> source = readSource(path);
  (isDynaFile(path) ? parseDyna : parseSnepslog)(terms, source);
  return {{std::filesystem::path(path).filename(), source->text}};
}

/// Runs a reader that gives one fact at a time.
void gatherBlocks(const rete::Schema& schema, const BlockSink& sink, const std::function<void(const FactSink&)>& read) {
  constexpr std::size_t kFactsPerBlock = 512;
  FactBlock block;
  bool inSink = false;
  try {
    read([&](std::string_view relation, rete::Tuple arguments) {
      block.add(schema, relation, arguments);
      if (block.facts.size() < kFactsPerBlock) return;
      inSink = true;
      sink(block);
      inSink = false;
      block.clear();
    });
  } catch (const Error&) {
    if (!inSink) sink(block);
    throw;
  }
  sink(block);
}

/// A fault before the first fact suggests another format.
void readUnnamedInput(rete::Terms& terms, const rete::Schema& schema, TextReader& reader, const BlockSink& sink,
                      rete::Threads* threads) {
  bool anyFact = false;
  const BlockSink noting = [&](const FactBlock& block) {
    anyFact = anyFact || !block.facts.empty();
    sink(block);
  };
  try {
    LineLoader loader(terms, schema, reader, noting, threads);
    readFacts(terms, schema, reader, loader);
  } catch (const Error& error) {
    if (anyFact) throw;
    Diagnostic fault = error.diagnostics().front();
    fault.details.emplace_back("'-' holds fact lines; for another format, add a name, as in -/data.ttl or -/price.csv");
    throw Error(std::move(fault));
  }
}

}  // namespace

std::string endingOf(const std::string& path) {
  return lowerCase(std::filesystem::path(withoutGzipEnding(path)).extension().string());
}

FileKind fileKind(const std::string& path, const Files* files) {
  formatOf(path, files);
  return isRuleFile(path) ? FileKind::Rules : FileKind::Data;
}

bool isRuleFile(const std::string& path) {
  return endsAs(path, Format::Rules) || isMeldFile(path) || isDynaFile(path) || isSnepslogFile(path);
}

bool isMeldFile(const std::string& path) { return endsAs(path, Format::Meld); }

bool isDynaFile(const std::string& path) { return endsAs(path, Format::Dyna); }

bool isSnepslogFile(const std::string& path) { return endsAs(path, Format::Snepslog); }

SentFile bundleRuleFile(const std::string& path) {
  const auto gather = isMeldFile(path)                           ? gatherMeldFiles
                      : isDynaFile(path) || isSnepslogFile(path) ? gatherLoneFile
                                                                 : gatherRuleFiles;
  return {std::filesystem::path(path).filename(), std::make_shared<Files>(gather(path))};
}

void readDataFile(rete::Terms& terms, const rete::Schema& schema, const std::string& path, const FactSink& sink,
                  const Files* files) {
  const auto eachFact = [&](const FactBlock& block) {
    for (const FactBlock::Fact& fact : block.facts) sink(FactBlock::nameOf(fact), block.argumentsOf(fact));
  };
  readDataBlocks(terms, schema, path, eachFact, files, nullptr);
}

void readDataBlocks(rete::Terms& terms, const rete::Schema& schema, const std::string& path, const BlockSink& sink,
                    const Files* files, rete::Threads* threads) {
  const Format format = formatOf(path, files);
  TextReader reader(path, files);
  const std::string plainPath(withoutGzipEnding(withoutInputMark(path)));
  const std::string stem = std::filesystem::path(plainPath).stem().string();
  const std::string base = fileIri(files == nullptr ? plainPath : (std::filesystem::path("/") / plainPath).string());
  if (isRuleFile(path)) failInFile(path, "this file holds rules, not data");
  if (path == kStandardInput) return readUnnamedInput(terms, schema, reader, sink, threads);
  LineLoader loader(terms, schema, reader, sink, threads);
  if (format == Format::Facts) return readFacts(terms, schema, reader, loader);
  if (format == Format::NTriples) return readRdfLines(terms, LineSyntax::NTriples, reader, base, loader);
  if (format == Format::NQuads) return readRdfLines(terms, LineSyntax::NQuads, reader, base, loader);
  gatherBlocks(schema, sink, [&](const FactSink& eachFact) {
    if (format == Format::Csv || format == Format::Tsv) {
      return readTable(terms, schema, stem, format == Format::Csv ? ',' : '\t', reader, eachFact);
    }
    TripleBuilder triples(terms, eachFact);
    if (format == Format::XmlOrTurtle && startsAsXml(reader)) return readRdfXml(reader, base, triples);
    readTurtle(format == Format::TriG ? TurtleSyntax::TriG : TurtleSyntax::Turtle, reader, base, triples);
  });
}

}  // namespace retex::parser
