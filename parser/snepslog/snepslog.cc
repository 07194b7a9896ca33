#include "parser/snepslog/snepslog.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/jena/rules.h"
#include "parser/jena/term_parser.h"
#include "parser/snepslog/conclusions.h"
#include "parser/snepslog/wff_parser.h"
#include "parser/text/text_reader.h"
#include "rete/terms/vocabulary.h"

namespace retex::parser {
namespace {

using rete::Expr;
using snepslog::Statement;
using snepslog::Wff;

bool isConstant(const Expr& expr) { return expr.kind == Expr::Kind::Constant; }

class TheoryReader {
 public:
  TheoryReader(rete::Terms& terms, const std::shared_ptr<const rete::Source>& source)
      : terms_(terms), source_(source) {}

  rete::Program read() && {
    Scanner scanner(source_);
    snepslog::WffParser parser(terms_, scanner);
    for (snepslog::skipSpace(scanner); !scanner.atEnd(); snepslog::skipSpace(scanner))
      add(parser.parseStatement(false));
    // Which compounds are both concluded and tested shows only when all have been seen.
    rete::Program trial;
    lower(trial);
    if (lower(program_)) addIndividuals();
    snepslog::Atoms atoms(terms_, schema_);
    for (const auto& [name, declaration] : schema_.declarations()) {
      program_.declarations.push_back(declaration);
      atoms.addRulesOf(declaration, program_.rules);
    }
    program_.name = source_->name;
    program_.prefixes = jena::predefinedPrefixes();
    return std::move(program_);
  }

 private:
  void add(Statement statement) {
    Wff& wff = statement.wff;
    declarePredicates(terms_, wff, schema_);
    if (statement.kind != Statement::Kind::Assertion) {
      return program_.questions.push_back(source_->text.substr(statement.place.offset, statement.length));
    }
    if (wff.kind != Wff::Kind::Atom || !std::ranges::all_of(wff.arguments, isConstant))
      return rules_.push_back(std::move(statement));
    const auto [entry, isNew] = factsOf_.try_emplace(relationOf(wff, !wff.negated), program_.facts.size());
    if (isNew) program_.facts.push_back({entry->first, wff.arguments.size(), {}, {}, source_});
    rete::StatedFacts& facts = program_.facts[entry->second];
    std::ranges::transform(wff.arguments, std::back_inserter(facts.terms), &Expr::term);
    facts.offsets.push_back(statement.place.offset);
  }

  [[nodiscard]] std::string individuals() const { return "individuals of " + source_->name; }

  /// Says whether the rules range over the individuals.
  bool lower(rete::Program& program) {
    snepslog::Atoms atoms(terms_, schema_);
    const auto name = [this](std::size_t number) {
      return rete::linkRelation(fmt::format("{} of {}", number, source_->name));
    };
    snepslog::Evidence evidence(terms_, atoms, program, name, true);
    snepslog::Conclusions conclusions(atoms, evidence, individuals());
    evidence.shapes = shapes_;
    for (const Statement& statement : rules_) {
      evidence.startStatement(statement);
      conclusions.draw(statement.wff, true, {});
    }
    shapes_ = evidence.shapes;
    return conclusions.usesIndividuals();
  }

  void addIndividuals() {
    rete::StatedFacts all{individuals(), 1, {}, {}, source_};
    boost::unordered_flat_map<std::uint32_t, bool> seen;
    const std::function<void(rete::Term)> note = [&](rete::Term term) {
      const bool isSet = terms_.isCompound(term, rete::kSetName);
      if (!isSet && seen.emplace(term.value(), true).second) all.terms.push_back(term);
      if (terms_.kind(term) == rete::TermKind::Compound)
        std::ranges::for_each(terms_.arguments(term).subspan(isSet ? 0 : 1), note);
    };
    const std::function<void(const Wff&)> noteAll = [&](const Wff& wff) {
      for (const Expr& argument : wff.arguments) {
        if (isConstant(argument)) note(argument.term);
      }
      std::ranges::for_each(wff.parts, noteAll);
    };
    for (const auto& [relation, index] : factsOf_) std::ranges::for_each(program_.facts[index].terms, note);
    for (const Statement& statement : rules_) noteAll(statement.wff);
    all.offsets.resize(all.terms.size());
    program_.facts.push_back(std::move(all));
  }

  rete::Terms& terms_;
  std::shared_ptr<const rete::Source> source_;
  rete::Program program_;
  rete::Schema schema_;
  std::vector<Statement> rules_;
  std::map<std::string, std::size_t> factsOf_;
  snepslog::Evidence::Shapes shapes_;
};

void appendVariables(const Wff& wff, std::vector<Expr>& variables) {
  for (const Expr& argument : wff.arguments) {
    forEachVariable(argument, [&](const Expr& expr) {
      if (std::ranges::count(variables, expr.variable, &Expr::variable) == 0) variables.push_back(expr);
    });
  }
  for (const Wff& part : wff.parts) appendVariables(part, variables);
}

}  // namespace

rete::Program parseSnepslog(rete::Terms& terms, const std::shared_ptr<const rete::Source>& source) {
  return TheoryReader(terms, source).read();
}

rete::Query parseSnepslogGoal(rete::Terms& terms, std::string_view goal, const rete::Schema& schema) {
  Scanner scanner(makeSource(std::string(kGoalFile), goal));
  Statement statement = snepslog::WffParser(terms, scanner).parseStatement(true);
  snepslog::skipSpace(scanner);
  if (!scanner.atEnd()) scanner.failExpecting("the end of the goal");
  Wff& wff = statement.wff;
  findPredicates(wff, schema);

  rete::Query query{.rule = {.place = statement.place, .length = statement.length}};
  rete::Step answer = rete::pattern(rete::ownRelation("answer"), {}, wff.place);
  const bool isAtom = wff.kind == Wff::Kind::Atom;
  std::vector<Expr> asked = wff.arguments;
  if (isAtom) {
    query.predicate = wff.predicate;
    // Constants become variables of the helpers, so that all questions of one predicate share them.
    for (std::size_t at = 0; at < asked.size(); ++at) {
      const bool isValue = isConstant(asked[at]) && !terms.isCompound(asked[at].term, rete::kSetName);
      if (isValue) wff.arguments[at] = Expr::named(fmt::format("?value {}", at));
      if (!isValue && !asked[at].isVariable()) asked[at] = Expr::named(fmt::format("?value {}", at));
    }
    answer.arguments = wff.arguments;
  } else {
    appendVariables(wff, asked);
    answer.arguments = asked;
    for (const Expr& variable : asked) query.columns.push_back(variable.variable);
  }
  const bool hasTruth = isAtom || asked.empty();
  const bool eitherWay = statement.kind == Statement::Kind::Question && hasTruth && !(isAtom && wff.negated);

  rete::Program helpers;
  snepslog::Atoms atoms(terms, schema);
  snepslog::Evidence evidence(
      terms, atoms, helpers, [](std::size_t number) { return rete::ownRelation(std::to_string(number)); }, false);
  evidence.startStatement(statement);
  for (const bool truth : {true, false}) {
    if (!eitherWay && truth == (statement.kind == Statement::Kind::AskIfFalse)) continue;
    for (snepslog::Steps& way : evidence.of(wff, truth)) {
      if (snepslog::variablesOf(way) != variablesOf(wff))
        throw Error(wff.place.error("each alternative of a question must have all its variables"));
      rete::Step head = answer;
      head.arguments = atoms.build(answer.arguments, way, false);
      if (hasTruth) head.arguments.push_back(Expr::constant(terms.boolean(truth != (isAtom && wff.negated))));
      evidence.addRule(std::move(way), std::move(head));
    }
  }
  answer.arguments = std::move(asked);
  if (hasTruth) answer.arguments.push_back(Expr::named("?truth of it"));
  if (hasTruth && !isAtom) query.columns = {answer.arguments.back().variable};
  query.rule.body = {std::move(answer)};
  query.helpers = std::move(helpers.rules);
  return query;
}

bool parseProposition(rete::Terms& terms, const rete::Schema& schema, Scanner& scanner, ParsedFact& fact) {
  const std::size_t start = scanner.offset();
  const std::string sign = scanner.accept('~') ? "~" : "";
  scanner.skipBlanks();
  const std::string_view word = snepslog::takeWord(scanner);
  const rete::Declaration* predicate = schema.find(sign + std::string(word));
  if (sign.empty() && (predicate == nullptr || !predicate->logical)) {
    scanner.seek(start);
    return false;
  }
  fact.relation = predicate != nullptr ? predicate->name : sign + std::string(word);
  fact.arguments.clear();
  for (const Expr& argument : snepslog::TermParser(terms, scanner).parseArguments()) {
    if (!isConstant(argument)) throw Error(argument.place.error("a fact cannot hold a variable"));
    fact.arguments.push_back(argument.term);
  }
  return true;
}

}  // namespace retex::parser
