#include "tests/fuzz/targets.h"

#include <array>
#include <stdexcept>
#include <string>
#include <vector>

#include "builtins/regex/match.h"
#include "parser/bulk/plain_fact.h"
#include "parser/facts/changes.h"
#include "parser/facts/fact_line.h"
#include "parser/files.h"
#include "parser/languages.h"
#include "parser/sparql/sparql.h"
#include "parser/text/text_reader.h"
#include "rete/program/functor.h"
#include "rete/program/steps.h"
#include "tests/fuzz/bundle.h"
#include "tests/fuzz/log_target.h"
#include "txn/log/bytes.h"

namespace retex::fuzz {
namespace {

using Lines = std::vector<std::string>;

void require(bool holds, const std::string& fault) {
  if (!holds) throw std::logic_error(fault);
}

rete::Program programOf(rete::Terms& terms, const std::string& name, const Bundle& bundle) {
  return parser::readProgram(terms, {.kind = Batch::Change::Kind::Load, .name = name, .files = bundle.files},
                             {.arguments = {"1", "2"}});
}

void readRules(const Bundle& bundle) {
  rete::Terms terms;
  for (const rete::Rule& rule : programOf(terms, bundle.name, bundle).rules) {
    require(!rete::print(terms, rule).empty(), "a rule prints as nothing");
  }
}

/// What the rule files of a bundle declare.
class Declared {
 public:
  explicit Declared(const Bundle& bundle) {
    for (const auto& [name, text] : *bundle.files) {
      if (!parser::isRuleFile(name)) continue;
      const rete::Program program = programOf(terms_, name, bundle);
      for (const rete::Declaration& declaration : program.declarations) schema_.declare(declaration);
      prefixes_.insert(program.prefixes.begin(), program.prefixes.end());
    }
  }

  void readGoal(std::string_view goal) { parser::readGoal(terms_, goal, {schema_, prefixes_}); }
  void readSparql(std::string_view goal) { parser::parseSparqlGoal(terms_, goal, prefixes_, goal.size() % 2 == 0); }

  /// Each fact must read back as it prints.
  Lines readData(const std::string& name, const Files& files) {
    Lines lines;
    const auto keep = [&](std::string_view relation, rete::Tuple values) { lines.push_back(print(relation, values)); };
    parser::readDataFile(terms_, schema_, name, keep, &files);
    for (const std::string& line : lines) {
      try {
        require(readLine({line}, parser::Expect::Fact) == line, "this reads back as another fact: " + line);
      } catch (const Error& error) {
        require(false, std::string("a printed fact does not read back: ") + error.what());
      }
    }
    return lines;
  }

  /// The short cut must agree with the full parser.
  std::string readLine(const FactLine& line, parser::Expect expect) {
    const parser::FactBlock* plain = expect == parser::Expect::Fact ? plain_.read(terms_, schema_, line) : nullptr;
    parser::ParsedFact fact;
    try {
      parser::parseFactLine(terms_, schema_, line, expect, fact);
    } catch (const Error& error) {
      require(plain == nullptr, std::string("only the short cut accepts this: ") + error.what());
      throw;
    }
    std::string printed = print(fact.relation, fact.arguments);
    require(plain == nullptr ||
                printed == print(parser::FactBlock::nameOf(plain->facts[0]), plain->argumentsOf(plain->facts[0])),
            "the short cut misreads " + line.line);
    return printed;
  }

 private:
  [[nodiscard]] std::string print(std::string_view relation, rete::Tuple values) const {
    std::string line;
    rete::appendFact(line, terms_, schema_.find(relation), relation, values);
    return line;
  }

  rete::Terms terms_;
  rete::Schema schema_;
  rete::Prefixes prefixes_;
  parser::PlainFactReader plain_;
};

Lines readData(const Bundle& bundle) { return Declared(bundle).readData(bundle.name, *bundle.files); }

/// A comment after each line sends it to the full parser, which must agree with the scanner of plain lines.
void readLineFormat(const Bundle& bundle) {
  const Lines facts = readData(bundle);
  std::string commented;
  for (parser::TextReader reader(bundle.name, bundle.files.get()); reader.next();) {
    commented.append(reader.line()) += " #\n";
  }
  const std::string name = "commented" + parser::endingOf(bundle.name);
  try {
    require(Declared(bundle).readData(name, {{name, commented}}) == facts, "the plain lines are misread");
  } catch (const Error& error) {
    require(false, std::string("only the scanner of plain lines accepts this: ") + error.what());
  }
}

void readChanges(const Bundle& bundle) {
  using Kind = Batch::Change::Kind;
  Declared declared(bundle);
  parser::ChangesReader reader(bundle.name, bundle.files.get());
  for (Batch batch; reader.next(batch);) {
    for (const Batch::Change& change : batch.changes()) {
      const auto* line = std::get_if<FactLine>(&change.fact);
      const bool isCall = change.kind == Kind::Revoke || change.kind == Kind::Allow;
      if (line != nullptr) declared.readLine(*line, isCall ? parser::Expect::Call : parser::Expect::Fact);
    }
  }
}

void readGoal(const Bundle& bundle) { Declared(bundle).readGoal(bundle.text()); }

void readSparql(const Bundle& bundle) { Declared(bundle).readSparql(bundle.text()); }

template <auto Read>
void withBundle(std::string_view input) {
  Read(Bundle(input));
}

bool startsWithFileOf(std::string_view endings, std::string_view input) {
  const std::string ending = parser::endingOf(std::string(sectionsOf(input).front().name));
  return !ending.empty() && (std::string(endings) + ' ').find(ending + ' ') != std::string::npos;
}

void readRegex(std::string_view pattern) {
  constexpr std::string_view kText = "ab-1 é@B.c";
  builtins::matchWhole(pattern, kText);
  builtins::matchAnywhere(pattern, "ix", kText);
}

constexpr auto kTargets = std::to_array<Target>({
    {"rules", withBundle<readRules>, ".rules"},
    {"goals", withBundle<readGoal>, ".goal"},
    {"meld", withBundle<readRules>, ".meld .lm"},
    {"dyna", withBundle<readRules>, ".dyna"},
    {"snepslog", withBundle<readRules>, ".snepslog"},
    {"sparql", withBundle<readSparql>, ".rq"},
    {"facts", withBundle<readLineFormat>, ".facts"},
    {"changes", withBundle<readChanges>, ".changes"},
    {"patch", withBundle<readChanges>, ".rdfp .patch"},
    {"tables", withBundle<readData>, ".csv .tsv"},
    {"ntriples", withBundle<readLineFormat>, ".nt .nq"},
    {"turtle", withBundle<readData>, ".ttl .trig .n3"},
    {"xml", withBundle<readData>, ".rdf .owl"},
    {"regex", readRegex},
    {"log", readLog},
});

}  // namespace

bool Target::accepts(std::string_view input) const {
  try {
    if (!endings.empty() && !startsWithFileOf(endings, input)) return false;
    read(input);
    return true;
  } catch (const Error& error) {
    require(!error.diagnostics().front().message.empty(), "an error has no cause");
  } catch (const rete::EvaluationError&) {
  } catch (const txn::Damaged&) {
  }
  return false;
}

std::span<const Target> targets() { return kTargets; }

}  // namespace retex::fuzz
