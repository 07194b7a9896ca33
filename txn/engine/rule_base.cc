#include "txn/engine/rule_base.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "builtins/standard.h"
#include "parser/files.h"
#include "parser/languages.h"
#include "rete/compile/names.h"
#include "rete/demand/names.h"
#include "rete/program/steps.h"
#include "rete/terms/print.h"

namespace retex::txn {
namespace {

using Change = Batch::Change;
using Programs = std::vector<std::shared_ptr<const rete::Program>>;

std::filesystem::path resolved(const std::string& name) {
  std::error_code ignored;
  const std::filesystem::path path =
      std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
  return path.empty() ? std::filesystem::path(name) : path;
}

/// A file on the disk is the same one however its path is written.
Programs::iterator findProgram(Programs& programs, const std::string& name) {
  return std::ranges::find_if(programs, [&](const auto& program) {
    return program->name == name || (!program->files && resolved(program->name) == resolved(name));
  });
}

void load(Programs& programs, rete::Program program) {
  const auto loaded = findProgram(programs, program.name);
  if (loaded != programs.end()) program.name = (*loaded)->name;
  (loaded == programs.end() ? programs.emplace_back() : *loaded) = std::make_shared<rete::Program>(std::move(program));
}

void unload(Programs& programs, const std::string& name) {
  auto loaded = findProgram(programs, name);
  const auto hasFileName = [&](const auto& program) { return std::filesystem::path(program->name).filename() == name; };
  if (loaded == programs.end() && std::ranges::count_if(programs, hasFileName) == 1) {
    loaded = std::ranges::find_if(programs, hasFileName);
  }
  if (loaded == programs.end()) {
    std::vector<std::string> names;
    for (const auto& program : programs) names.push_back(program->name);
    throw Error(
        Diagnostic{.file = name, .message = "cannot unload it: it is not loaded" + rete::suggestion(name, names)});
  }
  programs.erase(loaded);
}

rete::Functor functorOf(Builtin builtin) {
  const std::size_t arity = builtin.inputs + builtin.outputs;
  const auto inputCount = [inputs = builtin.inputs](std::size_t) { return inputs; };
  auto call = [builtin = std::move(builtin)](rete::Terms& terms, Tuple inputs, std::span<Term> outputs) {
    std::vector<Value> values;
    for (const Term input : inputs) values.push_back(terms.toValue(input));
    Outputs results;
    try {
      results = builtin.function(values);
    } catch (const std::exception& error) {
      throw rete::EvaluationError(fmt::format("{} failed: {}", builtin.name, error.what()));
    }
    if (results && results->size() != outputs.size()) {
      throw rete::EvaluationError(
          fmt::format("{} gave {} outputs, not {}", builtin.name, results->size(), outputs.size()));
    }
    if (results)
      std::ranges::transform(*results, outputs.begin(), [&](const Value& value) { return terms.intern(value); });
    return results.has_value();
  };
  return {.minArguments = arity, .maxArguments = arity, .inputs = inputCount, .call = std::move(call)};
}

}  // namespace

bool changesRules(const Change& change) {
  return change.kind == Change::Kind::LoadText || change.kind == Change::Kind::Unload ||
         (change.kind == Change::Kind::Load &&
          parser::fileKind(change.name, change.files.get()) == parser::FileKind::Rules);
}

RuleBase::RuleBase(World& world, Scheduler& scheduler, const Options& options)
    : world_(world),
      scheduler_(scheduler),
      functors_(builtins::standardFunctors(options.maxTermDepth)),
      meldSettings_{options.constants, options.arguments},
      current_{{.memo = options.memo, .idleAntecedents = options.idleAntecedents}} {}

void RuleBase::registerBuiltin(Builtin builtin) {
  const std::string name = builtin.name;
  if (name.empty() || rete::isHidden(name) || !builtin.function) {
    throw Error("a builtin needs a name without spaces, and a function");
  }
  if (functors_.contains(name) || rete::isReservedName(name))
    throw Error(fmt::format("there is a builtin '{}' already", name));
  functors_.emplace(name, functorOf(std::move(builtin)));
}

rete::Sources RuleBase::changedSources(const Batch& batch) const {
  rete::Sources sources = current_.sources;
  std::vector<Diagnostic> errors;
  for (const Change& change : batch.changes()) {
    try {
      if (!changesRules(change)) continue;
      if (change.kind == Change::Kind::Unload) {
        unload(sources.programs, change.name);
      } else {
        load(sources.programs, parser::readProgram(world_.terms, change, meldSettings_));
      }
    } catch (const Error& error) {
      errors.insert(errors.end(), error.diagnostics().begin(), error.diagnostics().end());
    }
  }
  if (!errors.empty()) throw Error(std::move(errors));
  std::erase_if(sources.goals, [](const rete::Goal& goal) { return !goal.standing(); });
  sources.retained.clear();
  for (const auto& [name, declaration] : compiled().schema.declarations()) {
    if (declaration.external || pushedFacts(declaration, 1).empty()) continue;
    sources.retained.push_back({.name = name,
                                .columns = declaration.columns,
                                .place = declaration.place,
                                .valued = declaration.valued,
                                .logical = declaration.logical});
  }
  return sources;
}

rete::Compiled RuleBase::preview(const Batch& batch) const {
  return rete::compile(world_.terms, functors_, changedSources(batch));
}

void RuleBase::change(const Batch& batch) {
  if (std::ranges::any_of(batch.changes(), changesRules)) install(versionOf(changedSources(batch)), true);
}

void RuleBase::restore(std::span<const SentFile> files, std::vector<rete::Declaration> retained) {
  Batch batch;
  for (const SentFile& file : files) batch.loadRules(file);
  rete::Sources sources = changedSources(batch);
  sources.retained = std::move(retained);
  install(versionOf(std::move(sources)), true);
}

rete::Query RuleBase::read(std::string_view goal, bool predicatesVary) const {
  return parser::readGoal(world_.terms, goal, {compiled().schema, compiled().prefixes, predicatesVary});
}

Columns RuleBase::columnsOf(rete::Query query) const {
  return rete::columnsOf({world_.terms, compiled().schema, functors_}, std::move(query));
}

rete::Question RuleBase::questionOf(rete::Query query, rete::Goal::Kind kind) const {
  return rete::abstractGoal({world_.terms, compiled().schema, functors_}, std::move(query), kind);
}

rete::Question RuleBase::standingQuestion(std::string_view goal) const {
  // Each new shape compiles all others again.
  constexpr std::ptrdiff_t kMostNarrowShapes = 32;
  rete::Question question = questionOf(read(goal), rete::Goal::Kind::Standing);
  const bool isCrowded = find(question.goal.shape) == nullptr &&
                         std::ranges::count_if(sources().goals, &rete::Goal::standing) >= kMostNarrowShapes;
  return isCrowded ? questionOf(read(goal, true), rete::Goal::Kind::Standing) : question;
}

const rete::CompiledGoal* RuleBase::find(const std::string& shape) const {
  const auto found = compiled().goals.find(shape);
  return found == compiled().goals.end() ? nullptr : &found->second;
}

RuleBase::Version RuleBase::withGoal(std::optional<rete::Goal> goal,
                                     const std::function<bool(const rete::Goal&)>& unused) {
  rete::Sources sources = current_.sources;
  std::erase_if(sources.goals, unused);
  if (goal) {
    goal->relation = rete::answersOf(++goalCount_);
    sources.goals.push_back(std::move(*goal));
  }
  return versionOf(std::move(sources));
}

RuleBase::Version RuleBase::versionOf(rete::Sources sources) const {
  auto compiled = std::make_shared<rete::Compiled>(rete::compile(world_.terms, functors_, sources));
  if (rewrite_) rewrite_(*compiled);
  return {std::move(sources), std::move(compiled)};
}

void RuleBase::install(Version version, bool rulesChanged) {
  const std::shared_ptr<const rete::Compiled> next = version.compiled;
  const std::shared_ptr<const rete::Compiled> before = current_.compiled;
  checkPushedFacts(next->schema);
  previous_ = std::exchange(current_, std::move(version));
  std::vector<rete::Step> observed = observedBy(world_.terms, *next);
  observed.push_back(SettledMarks::pattern());
  world_.evaluator.install({next, &next->circuit}, observed, [this](FactRef fact) {
    return std::ranges::count(scheduler_.instances().ledger.supportsOf(fact), 0, &Ledger::Support::taker);
  });
  if (!rulesChanged) return;
  scheduler_.install(next);
  supportStatedFacts(*next, *before, 1);
  supportStatedFacts(*before, *next, -1);
}

/// Those of the programs that `other` does not have.
void RuleBase::supportStatedFacts(const rete::Compiled& compiled, const rete::Compiled& other, int change) {
  for (const auto& program : compiled.programs) {
    if (std::ranges::count(other.programs, program) != 0) continue;
    for (const rete::StatedFacts& facts : program->facts) {
      const rete::Declaration* declaration = compiled.schema.find(facts.relation);
      const rete::Relation relation =
          world_.store.relation(declaration != nullptr ? declaration->name : facts.relation, facts.arity);
      for (std::size_t at = 0; at < facts.offsets.size(); ++at) {
        world_.budget.tick();
        world_.evaluator.addSupport(world_.store.intern(relation, facts.at(at)), change);
      }
    }
  }
}

std::vector<FactRef> RuleBase::pushedFacts(const rete::Declaration& relation, std::size_t most) const {
  const rete::Table& table = *world_.store.relation(relation.name, relation.columns.size());
  std::vector<FactRef> facts;
  for (rete::RowId row = 0; row < table.rows().size() && facts.size() < most; ++row) {
    if (table.state(row).pushed) facts.push_back({table.id(), row});
  }
  return facts;
}

/// A new declaration must fit the facts that were pushed under the old one.
void RuleBase::checkPushedFacts(const rete::Schema& schema) const {
  for (const auto& [name, before] : compiled().schema.declarations()) {
    const rete::Declaration* after = schema.find(name);
    if (before.external || after == nullptr) continue;
    if (!after->external && after->columns == before.columns && after->types == before.types) continue;
    for (const FactRef fact : pushedFacts(before, std::numeric_limits<std::size_t>::max())) {
      Values values = world_.store.read(fact);
      if (const auto misfit = schema.conformFact(world_.terms, name, {values.data(), values.size()})) {
        throw Error(
            after->place.error(fmt::format("the pushed fact {} does not fit this declaration: {}",
                                           rete::printFact(world_.terms, name, view(values)), misfit->message)));
      }
    }
  }
}

void RuleBase::markTerms(const rete::Terms::Marker& mark) const {
  compiled().markTerms(mark);
  for (const auto& program : current_.sources.programs) {
    for (const rete::Rule& rule : program->rules) rete::markTerms(rule, mark);
    for (const rete::StatedFacts& facts : program->facts) std::ranges::for_each(facts.terms, std::cref(mark));
  }
  for (const rete::Goal& goal : current_.sources.goals) {
    rete::markTerms(goal.query.rule, mark);
    for (const rete::Rule& helper : goal.query.helpers) rete::markTerms(helper, mark);
  }
}

void RuleBase::undo() {
  if (previous_) current_ = std::move(*previous_);
  previous_.reset();
}

}  // namespace retex::txn
